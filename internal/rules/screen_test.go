package rules_test

import (
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/sekisho-go/sekisho/internal/suites/both"
)

const asXML = "application/xml"

func echoCalls() []call {
	passes := func(contentType, body string) call { return call{"POST /query?id=11", contentType, body, 200, "[11]"} }
	refused := func(contentType, body string) call {
		return call{"POST /query?id=11", contentType, body, 400, "ambiguous"}
	}
	return []call{
		refused(asMultipart, parts("id=21")),
		refused(asMultipart, parts("id=11", "@page=png", "ID=21")),
		refused(asMultipart, parts("id=")),
		refused("Multipart/Form-Data; boundary=b", parts("id=21")),
		refused(asMultipart, "--b\r\nContent-Disposition: form-data; name=id; filename=\"\"\r\n\r\n21\r\n--b--\r\n"),
		refused(asForm, "id=21"),
		refused(asJSON, `{"id":21}`),
		refused(asJSON, ` {"a":"\"}\\","b":{"c":[]},"\u0049d" : [11, "21"] }`),
		refused(asJSON, `{"id":11,"id":21} trailing`),
		refused(asJSON+"; a=1; a=2", `{"id":[21]}`),
		refused(asXML, "<a><b><c/></b><id>21</id></a>"),
		refused("text/xml", `<a ID="21"/>`),
		{"POST /query?id=11", asMultipart, "--b\r\nbroken\r\n\r\n", 400, "malformed"},

		passes(asMultipart, parts("id=11", "note=21", "@id=21")),
		passes(asMultipart, ""),
		passes("multipart/form-data", "anything"),
		passes(asForm, "id=11&note=21"),
		passes(asJSON, `{"id":[11,"11"],"note":"\"id\":21","owner":{"id":21}}`),
		passes(asJSON+"; a=1; a=2", `{"id":11}`),
		passes(asJSON, `{"id":null}`),
		passes(asJSON, `[{"id":21}]`),
		passes(asJSON, ``),
		passes(asXML, `<a><id>11</id><owner id="21"><id>21</id></owner></a>`),
		passes("application/yaml", "owner: {id: 21}"),
		passes("application/yaml", "- id: 21"),
		passes("image/png", "id=21"),
	}
}

// ginEchoCalls are in formats that only Gin has binders for.
func ginEchoCalls() []call {
	refused := func(contentType, body string) call {
		return call{"POST /query?id=11", contentType, body, 400, "ambiguous"}
	}
	return []call{
		refused("application/yaml", "id: [21]"),
		refused("application/x-yaml", "a: &a {id: [21]}\n<<: *a"),
		refused("application/toml", "id = [21]"),
		refused("application/msgpack", "\x81\xa2id\x91\x15"),
		refused("application/bson", "\x0d\x00\x00\x00\x10id\x00\x15\x00\x00\x00\x00"),
		{"POST /query?id=11", "application/toml", "broken", 400, "not a valid toml"},
	}
}

func TestGinsOtherFormatsCannotNameIDs(t *testing.T) {
	w := sourceWorld(t, both.Gin, both.Config{MaxBody: 100})
	w.expect(t, "7", ginEchoCalls()...)
	w.expect(t, "7", call{"POST /query?id=11", "application/yaml", "a: " + strings.Repeat("x", 200_000), 413, "the limit is 100"})
}

func TestABodyCannotNameOtherIDsThanTheQuery(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := sourceWorld(t, on, both.Config{})
		w.expect(t, "7", echoCalls()...)

		rule := both.Require(editEpisode, both.Query("id")).Within(comic, both.Query("comic"))
		w.routes.GET("/within", rule, w.episodeIDs())
		w.routes.Group("", func(c *both.Context) { c.PostForm("token") }).POST("/parsed", rule, w.episodeIDs())
		w.routes.Group("", func(c *both.Context) { _ = c.ShouldBindBodyWithJSON(new(any)) }).POST("/kept", rule, w.episodeIDs())
		w.routes.PATCH("/move/:id", both.Require(updateComic, both.Path("id")).Within(department, both.Query("department_id")), w.ok())
		w.expect(t, "1",
			call{"GET /within?id=11&comic=1", asMultipart, parts("id=21"), 400, "ambiguous"},
			call{"GET /within?id=11&comic=1", asMultipart, parts("comic=2"), 400, "ambiguous"},
			call{"GET /within?id=11&comic=1", asMultipart, parts("comic=1", "id=11"), 200, "[11]"},
			call{"POST /parsed?id=11&comic=1", asMultipart, parts("id=21"), 400, "ambiguous"},
			call{"POST /kept?id=11&comic=1", asJSON, `{"id":21}`, 400, "ambiguous"},
			call{"PATCH /move/1?department_id=1", asJSON, `{"department_id":2}`, 200, `"ok"`},
		)

		compressed := call{"POST /query?id=11", asJSON, "\x1f\x8b", 400, "Content-Encoding"}
		req := compressed.request("7")
		req.Header.Set("Content-Encoding", "gzip")
		w.judge(t, compressed, w.send(req))
	})
}

func TestAnUploadPastTheLimitIsScreenedAsItIsRead(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{MaxBody: 100})
		rule := both.Require(editEpisode, both.Query("id"))
		w.routes.POST("/raw", rule, answer(w, func(c *both.Context) string {
			body, err := io.ReadAll(iotest.HalfReader(c.Request().Body))
			must(t, err)
			return fmt.Sprintf("%x", sha256.Sum256(body))
		}))
		w.routes.POST("/bound", rule, func(c *both.Context) {
			var in struct {
				ID int64 `json:"id" form:"id" xml:"id"`
			}
			if err := c.ShouldBind(&in); err != nil && in.ID == 0 {
				w.guard.Refuse(c, err)
				return
			}
			c.JSON(http.StatusOK, in.ID)
		})
		file := strings.Repeat("x", 200_000)
		for contentType, body := range map[string]func(id string) string{
			asMultipart: func(id string) string { return parts("@page="+file, "id="+id, "@more="+file) },
			asJSON: func(id string) string {
				return `{"page":"` + file + `","id":` + id + `}` + strings.Repeat(" ", 100_000)
			},
			asXML: func(id string) string { return "<a>" + strings.Repeat("<b/>", 50_000) + "<id>" + id + "</id></a>" },
		} {
			w.expect(t, "7",
				call{"POST /raw?id=11", contentType, body("11"), 200, fmt.Sprintf(`"%x"`, sha256.Sum256([]byte(body("11"))))},
				call{"POST /bound?id=11", contentType, body("11"), 200, "11"},
				call{"POST /bound?id=11", contentType, body("21"), 400, "ambiguous"},
			)
		}
		w.expect(t, "7",
			call{"POST /raw?id=11", asMultipart, strings.Repeat("preamble\r\n", 20_000), 413, "the limit is 100"},
			call{"POST /raw?id=11", asJSON, `{"id":"` + file + `"}`, 413, "the limit is 100"},
		)
	})
}

func TestAHandlerThatStreamsNeverReadsAnotherID(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{MaxBody: 100})
		w.routes.POST("/", both.Require(editEpisode, both.Query("id")), answer(w, func(c *both.Context) bool {
			body, err := io.ReadAll(c.Request().Body)
			return err != nil && !strings.Contains(string(body), "another")
		}))
		for size := 40_000; size < 70_000; size += 1_000 { // so that the field meets the end of every buffer
			body := parts("@page="+strings.Repeat("x", size), "id=another")
			w.expect(t, "7", call{"POST /?id=11", asMultipart, body, 200, "true"})
		}
	})
}
