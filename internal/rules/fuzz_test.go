package rules_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gin-gonic/gin/binding"

	"github.com/sekisho-go/sekisho/internal/suites/both"
)

// fuzzed sends one drawn request as user 7, and refuses any status that blames the server.
func (w *world) fuzzed(t *testing.T, line, query, contentType, body string) {
	req := call{line: line, contentType: contentType, body: body}.request("7")
	req.URL.RawQuery = query
	got := w.send(req)
	if w.ran != (got.Code == 200) || !slices.Contains([]int{200, 400, 403, 413}, got.Code) || !json.Valid(got.Body.Bytes()) {
		t.Fatalf("got %d %s; the handler ran: %v", got.Code, got.Body, w.ran)
	}
}

// fuzzEach gives each drawn request to a world on every router.
func fuzzEach(f *testing.F, prepare func(on both.Router) func(t *testing.T, query, contentType, body string)) {
	var tests []func(t *testing.T, query, contentType, body string)
	for _, on := range both.Routers() {
		tests = append(tests, prepare(on))
	}
	f.Fuzz(func(t *testing.T, query, contentType, body string) {
		for _, test := range tests {
			test(t, query, contentType, body)
		}
	})
}

func seed(f *testing.F, calls []call) {
	for _, c := range calls {
		_, query, _ := strings.Cut(c.line, "?")
		f.Add(query, c.contentType, c.body)
	}
}

// bindAll returns what each binder that a handler might pick makes of the request. The first is ShouldBind's.
func bindAll[T any](c *both.Context, binders ...binding.Binding) []T {
	body, _ := c.GetRawData()
	binders = append([]binding.Binding{binding.Default(c.Request().Method, c.ContentType())}, binders...)
	bound := make([]T, len(binders))
	for i, binder := range binders {
		c.Request().Body = io.NopCloser(bytes.NewReader(body))
		_ = binder.Bind(c.Request(), &bound[i]) // what a failed binder has filled in counts too
	}
	c.Request().Body = io.NopCloser(bytes.NewReader(body))
	return bound
}

func FuzzPathID(f *testing.F) {
	for _, id := range []string{"11", "21", "011", "+11", "11abc", " 11", "1e1", "9007199254740993", "9223372036854775808", "\x00", "\xff"} {
		f.Add(id)
	}
	var worlds []*world
	for _, on := range both.Routers() {
		worlds = append(worlds, sourceWorld(f, on, both.Config{}))
	}
	f.Fuzz(func(t *testing.T, id string) {
		if strings.Trim(id, ".") == "" || strings.Contains(id, "/") {
			return
		}
		for _, w := range worlds {
			w.fuzzed(t, "GET /path/"+url.PathEscape(id), "", "", "")
			if allowed := id == "11" || id == "12" || id == strconv.Itoa(bigID); w.ran != allowed {
				t.Fatalf("the handler ran: %v", w.ran)
			}
		}
	})
}

func FuzzBindersReadTheCheckedIDs(f *testing.F) {
	seed(f, slices.Concat(jsonCalls(), fieldCalls(), echoCalls(), ginEchoCalls(), mistypedCalls()))
	type input struct {
		Flat  []int64 `json:"id" form:"id" xml:"id" yaml:"id" toml:"id"`
		IDs   []int64 `json:"episode_ids" form:"episode_ids"`
		Order struct {
			Items []struct{ ID int64 }
		} `form:"-"`
	}
	fuzzEach(f, func(on both.Router) func(t *testing.T, query, contentType, body string) {
		w := newWorld(f, on, both.Config{})
		var checked []int64
		var read [][]int64
		route := func(path string, source both.Source, ids func(input) []int64, binders ...binding.Binding) {
			w.routes.POST(path, both.Require(editEpisode, source), answer(w, func(c *both.Context) bool {
				checked, read = both.IDs(c, editEpisode), nil
				bound := bindAll[input](c, binders...)
				if on != both.Gin && c.ContentType() != asXML {
					bound = bound[1:] // net/http has nothing like ShouldBind
				}
				for _, in := range bound {
					read = append(read, ids(in))
				}
				return true
			}))
		}
		flat := func(in input) []int64 { return in.Flat }
		if on == both.Gin {
			route("/query", both.Query("id"), flat, binding.Query)
		} else { // as FormValue and a JSON decoder read it, whatever its type
			route("/query", both.Query("id"), flat, binding.Query, binding.Form, binding.JSON)
		}
		route("/form", both.Form("id"), flat, binding.Form, binding.FormPost, binding.JSON)
		route("/json", both.JSON("episode_ids"), func(in input) []int64 { return in.IDs }, binding.JSON, binding.FormPost)
		route("/nested", both.JSON("order.items.id"), func(in input) (ids []int64) {
			for _, item := range in.Order.Items {
				if item.ID != 0 { // left at zero where the binder wanted one ID and found a list
					ids = append(ids, item.ID)
				}
			}
			return ids
		})
		return func(t *testing.T, query, contentType, body string) {
			for _, path := range []string{"/query", "/form", "/json", "/nested"} {
				if w.fuzzed(t, "POST "+path, query, contentType, body); !w.ran {
					continue
				}
				for _, id := range slices.Concat(append(read, checked)...) {
					if id == 0 && !slices.Contains(checked, 0) {
						continue // what a binder leaves where it found no number, as for an ID in quotes
					}
					if !slices.Contains(checked, id) || id != 11 && id != 12 && id != bigID {
						t.Fatalf("%s checked %v, and the binders read %v", path, checked, read)
					}
				}
			}
		}
	})
}

func FuzzNoBinderSetsAnUncheckedColumn(f *testing.F) {
	seed(f, editorCalls())
	type tagged struct {
		ID           *int64 `json:"id" form:"id"`
		Official     *bool  `json:"official" form:"official"`
		DepartmentID *int64 `json:"department_id" form:"department_id"`
	}
	type untagged struct {
		ID           *int64
		Official     *bool
		DepartmentID *int64
	}
	fuzzEach(f, func(on both.Router) func(t *testing.T, query, contentType, body string) {
		w := newWorld(f, on, both.Config{})
		var clean bool
		w.routes.PATCH("/:comic", both.Require(updateComic, both.Path("comic")), func(c *both.Context) {
			w.ran = true
			body, _ := c.GetRawData()
			binders := []binding.Binding{binding.JSON, binding.Form, binding.FormPost, binding.Query, binding.Header}
			c.Request().Body = io.NopCloser(bytes.NewReader(body))
			clean = !slices.ContainsFunc(bindAll[tagged](c, binders...), func(m tagged) bool { return m != tagged{} })
			c.Request().Body = io.NopCloser(bytes.NewReader(body))
			clean = clean && !slices.ContainsFunc(bindAll[untagged](c, binders...), func(m untagged) bool { return m != untagged{} })
			c.JSON(http.StatusOK, true)
		})
		return func(t *testing.T, query, contentType, body string) {
			if w.fuzzed(t, "PATCH /1", query, contentType, body); w.ran && !clean {
				t.Fatal("a binder set a column that user 7 may not")
			}
		}
	})
}
