package rules_test

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/internal/suites/both"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func sourceWorld(t testing.TB, on both.Router, config both.Config) *world {
	w := newWorld(t, on, config)
	w.routes.GET("/path/:id", both.Require(editEpisode, both.Path("id")), w.episodeIDs())
	w.routes.POST("/query", both.Require(editEpisode, both.Query("id")), w.episodeIDs())
	w.routes.POST("/form", both.Require(editEpisode, both.Form("id")), w.episodeIDs())
	w.routes.POST("/json", both.Require(editEpisode, both.JSON("episode_ids")), w.episodeIDs())
	w.routes.POST("/nested", both.Require(editEpisode, both.JSON("order.items.id")), w.episodeIDs())
	w.routes.GET("/list/:ids", both.Require(editEpisode, both.Path("ids").CommaSeparated()), w.episodeIDs())
	w.routes.POST("/list", both.Require(editEpisode, both.Query("ids").CommaSeparated()), w.episodeIDs())
	return w
}

func TestASourceCanSplitOnCommas(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := sourceWorld(t, on, both.Config{MaxIDs: 3})
		w.routes.PUT("/list", both.Require(editTag, both.Form("ids").CommaSeparated()).Within(comic, both.Query("in").CommaSeparated()),
			answer(w, func(c *both.Context) []string { return both.IDs(c, editTag) }))
		w.expect(t, "7",
			call{"GET /list/12,11", "", "", 200, "[12,11]"},
			call{"GET /list/11", "", "", 200, "[11]"},
			call{"GET /list/11,21", "", "", 403, ""},
			call{"GET /list/11,", "", "", 400, `"" is not`},
			call{"GET /list/11,,12", "", "", 400, `"" is not`},
			call{"GET /list/11,%2012", "", "", 400, `" 12" is not`},
			call{"GET /list/11,11,11,11", "", "", 413, "4 IDs; the limit is 3"},
			call{"GET /path/11,12", "", "", 400, "11,12"},
			call{"POST /list?ids=11%2C12&ids=11", "", "", 200, "[11,12]"},
			call{"POST /list?ids=11,12&ids=21", "", "", 403, ""},
			call{"POST /list", "", "", 400, "missing"},
			call{"POST /list?ids=11,12", asMultipart, parts("ids=12,11"), 200, "[11,12]"},
			call{"POST /list?ids=11,12", asMultipart, parts("ids=11,21"), 400, "ambiguous"},
			call{"PUT /list?in=1", asForm, "ids=ninja,忍+a/b", 200, `["ninja","忍 a/b"]`},
			call{"PUT /list?in=1", asForm, "ids=ninja,stars", 403, ""},
			call{"PUT /list?in=1,2", asForm, "ids=ninja", 400, "one ID"},
		)
	})
}

func TestAnIDHasOneSpellingInEverySource(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := sourceWorld(t, on, both.Config{})
		for id, status := range map[string]int{
			"11": 200, fmt.Sprint(bigID): 200, fmt.Sprint(bigID - 1): 403, "21": 403, "999": 403, "9223372036854775807": 403,
			"11abc": 400, "011": 400, "+11": 400, "11.0": 400, "1.1e1": 400, "0xb": 400, "1_1": 400, "-0": 400, "１１": 400, "9223372036854775808": 400,
		} {
			want := ""
			if status == 200 {
				want = "[" + id + "]"
			}
			escaped := strings.ReplaceAll(id, "+", "%2B")
			w.expect(t, "7",
				call{"GET /path/" + id, "", "", status, want},
				call{"POST /query?id=" + escaped, "", "", status, want},
				call{"POST /form", asForm, "id=" + escaped, status, want},
				call{"POST /form", asMultipart, parts("id=" + id), status, want},
				call{"POST /json", asJSON, `{"episode_ids":[` + id + `]}`, status, want},
				call{"POST /json", asJSON, `{"episode_ids":["` + id + `"]}`, status, want},
				call{"POST /nested", asJSON, `{"order":{"items":[{"id":` + id + `}]}}`, status, want},
				call{"POST /nested", asJSON, `{"order":{"items":[{"id":"` + id + `"}]}}`, status, want},
				call{"GET /list/" + id + "," + id, "", "", status, want},
			)
		}
	})
}

func jsonCalls() []call {
	post := func(body string, status int, want string) call { return call{"POST /json", asJSON, body, status, want} }
	nested := func(items string, status int, want string) call {
		return call{"POST /nested", asJSON, `{"order":{"items":` + items + `}}`, status, want}
	}
	return []call{
		post(`{"episode_ids":[12, 11, 12]}`, 200, "[12,11]"),
		post(` { "episode_ids" : 11 , "x": {"episode_ids": [21]}} `, 200, "[11]"),
		post(`{"episode_ids":[11,21]}`, 403, ""),
		post(`{"episode_ids":[11,999]}`, 403, ""),
		post(`{"episode_ids":[]}`, 400, `"episode_ids" is missing or empty`),
		post(`{"episode_ids":null}`, 400, "missing or empty"),
		post(`{}`, 400, "missing or empty"),
		post(``, 400, "empty"),
		post(`null`, 400, "JSON object"),
		post(`[11]`, 400, "JSON object"),
		post(`{"episode_ids":[11,null]}`, 400, "integers, not null"),
		post(`{"episode_ids":["12",11,12]}`, 200, "[12,11]"),
		post(`{"episode_ids":"11"}`, 200, "[11]"),
		post(`{"episode_ids":["11","21"]}`, 403, ""),
		post(`{"episode_ids":[""]}`, 400, "plain digits"),
		post(`{"episode_ids":[" 11"]}`, 400, "plain digits"),
		post(`{"episode_ids":[true]}`, 400, "integers"),
		post(`{"episode_ids":[[11]]}`, 400, "integers"),
		post(`{"episode_ids":{"0":11}}`, 400, "integers"),
		post(`{"episode_ids":[11],"EPISODE_IDS":[21]}`, 400, "only in case"),
		post(`{"episode_ids":[11],"epiſode_ids":[21]}`, 400, "only in case"),
		post(`{"episode_ids":[21],"episode_ids":[11]}`, 400, "twice"),
		post(`{"episode_ids":[11],"EpisodeIDs":[21]}`, 400, "ambiguous"),
		post(`{"EPISODE_IDS":[11]}`, 400, "ambiguous"),
		post(`{"episode_ids":[11]}{"episode_ids":[21]}`, 400, "not valid JSON"),
		{"POST /json?episode_ids=11", asJSON, `{"episode_ids":[21]}`, 403, ""},
		{"POST /json?episode_ids=21", asJSON, `{"episode_ids":[11]}`, 200, "[11]"},
		{"POST /json", "application/json; charset=utf-8", `{"episode_ids":[11]}`, 200, "[11]"},
		{"POST /json?episode_ids=21", "Application/JSON", `{"episode_ids":[11]}`, 200, "[11]"},
		{"POST /json?episode_ids=21", "application/merge-patch+json", `{"episode_ids":[11]}`, 200, "[11]"},
		{"POST /json", asForm, `{"episode_ids":[11],"x":"&episode_ids=21&"}`, 400, "Content-Type"},
		{"POST /json?episode_ids=21", "text/plain", `{"episode_ids":[11]}`, 400, "Content-Type"},
		{"POST /json?episode_ids=21", "", `{"episode_ids":[11]}`, 400, "Content-Type"},
		nested(`[{"id":11},{"id":[12,11]}]`, 200, "[11,12]"),
		nested(`{"id":11}`, 200, "[11]"),
		nested(`[{"id":11},{"id":21}]`, 403, ""),
		nested(`[{"id":11},{}]`, 400, "missing or empty"),
		nested(`[{"id":11},{"id":[]}]`, 400, "missing or empty"),
		nested(`[{"id":11},null]`, 400, "missing or empty"),
		nested(`[{"id":11},{"ID":21}]`, 400, "ambiguous"),
		nested(`[{"id":11},21]`, 400, "must hold objects"),
		nested(`[]`, 400, "missing or empty"),
	}
}

func fieldCalls() []call {
	return []call{
		{"POST /query?id=12&id=11&id=12&other=21", "", "", 200, "[12,11]"},
		{"POST /query?id=11&id=21", "", "", 403, ""},
		{"POST /query", "", "", 400, `"id" is missing`},
		{"POST /query?id=", "", "", 400, `query parameter "id"`},
		{"POST /query?id=11,21", "", "", 400, "11,21"},
		{"POST /query?id=11&ID=21", "", "", 400, "ambiguous"},
		{"POST /query?id=11&id[]=21", "", "", 400, "ambiguous"},
		{"POST /query?id=11&x=1;id=21", "", "", 400, "malformed"},
		{"POST /query?id=11&id=%zz", "", "", 400, "malformed"},
		{"POST /form", asForm, "id=11&id=12&id=11", 200, "[11,12]"},
		{"POST /form", asForm, "id=11&id=21", 403, ""},
		{"POST /form", asForm, "", 400, "missing"},
		{"POST /form", asForm, "id=11&Id=21", 400, "ambiguous"},
		{"POST /form", asForm, "id=11&x=%", 400, "malformed"},
		{"POST /form?id=21", asForm, "id=11", 400, "ambiguous"},
		{"POST /form?id=21", asMultipart, parts("id=11"), 400, "ambiguous"},
		{"POST /form", asForm, `{"id":[21],"x":"&id=11&"}`, 400, "starts like JSON"},
		{"POST /form", asMultipart, " {\"id\":[21]}\r\n" + parts("id=11"), 400, "starts like JSON"},
		{"POST /form", asMultipart, parts("id=11", "@page=png"), 200, "[11]"},
		{"POST /form", asMultipart, parts("id=11", "@id=21"), 400, "ambiguous"},
		{"POST /form", asMultipart, "--b\r\nbroken", 400, "malformed"},
		{"POST /form", asJSON, `{"id":11}`, 400, "Content-Type"},
	}
}

func TestAmbiguousOrEmptyIDsAreRefused(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		sourceWorld(t, on, both.Config{}).expect(t, "7", slices.Concat(jsonCalls(), fieldCalls())...)
	})
}

func TestAmbiguousHeadersAreRefused(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := sourceWorld(t, on, both.Config{})
		for header, value := range map[string]string{"Content-Type": asForm, "Content-Encoding": "gzip"} {
			c := call{"POST /json", asJSON, `{"episode_ids":[11]}`, 400, header}
			req := c.request("7")
			req.Header.Add(header, value)
			w.judge(t, c, w.send(req))
		}
	})
}

func TestAStringIDMustMatchTheStoredOneExactly(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		testdb.Each(t, func(t *testing.T, db *gorm.DB) {
			w := worldOn(t, on, db, both.Config{})
			tags := answer(w, func(c *both.Context) []string { return both.IDs(c, editTag) })
			w.routes.GET("/tags/:id", both.Require(editTag, both.Path("id")), tags)
			w.routes.POST("/tags", both.Require(editTag, both.JSON("ids")), tags)
			w.expect(t, "7",
				call{"GET /tags/ninja", "", "", 200, `["ninja"]`},
				call{"GET /tags/NINJA", "", "", 403, ""},
				call{"GET /tags/stars", "", "", 403, ""},
				call{"POST /tags", asJSON, `{"ids":["\u5fcd a/b"]}`, 200, `["忍 a/b"]`},
				call{"POST /tags", asJSON, `{"ids":["ninja","Ninja"]}`, 403, ""},
				call{"POST /tags", asJSON, `{"ids":[0]}`, 400, "strings"},
				call{"POST /tags", asJSON, `{"ids":[null]}`, 400, "strings"},
				call{"POST /tags", asJSON, `{"ids":[""]}`, 400, ""},
			)
		})
	})
}

func TestDefaultLimitsGiveTheSizeAndTheLimit(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := sourceWorld(t, on, both.Config{})
		ids := func(n int) string { return `{"episode_ids":[` + strings.Repeat("11,", n-1) + `11]}` }
		padded := func(size int) string { return ids(1) + strings.Repeat(" ", size-len(ids(1))) }
		fields := func(n int) string { return strings.Repeat("id=11&", n-1) + "id=11" }
		w.expect(t, "7",
			call{"POST /json", asJSON, ids(10_000), 200, "[11]"},
			call{"POST /json", asJSON, ids(10_001), 413, "10001 IDs; the limit is 10000"},
			call{"POST /query?" + fields(10_000), "", "", 200, "[11]"},
			call{"POST /query?" + fields(10_001), "", "", 413, "the limit is 10000"},
			call{"POST /form", asForm, fields(10_001), 413, "the limit is 10000"},
			call{"POST /form", asMultipart, parts(slices.Repeat([]string{"id=11"}, 1001)...), 413, "1000 parts"},
			call{"POST /json", asJSON, padded(1 << 20), 200, "[11]"},
			call{"POST /json", asJSON, padded(1<<20 + 1), 413, "1048577 bytes; the limit is 1048576"},
		)
	})
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestLimitsCanBeSetAndBindStreamedBodies(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := sourceWorld(t, on, both.Config{MaxIDs: 2, MaxBody: 30})
		w.expect(t, "7", call{"POST /query?id=11&id=12&id=11", "", "", 413, "3 IDs; the limit is 2"})
		w.expect(t, "", call{"POST /query?id=11&id=12&id=11", "", "", 401, ""})
		for _, test := range []struct {
			body   io.Reader
			status int
			want   string
		}{
			{strings.NewReader(strings.Repeat(" ", 100)), 413, "has 100 bytes; the limit is 30"},
			{endless{}, 413, "at least"},
			{io.MultiReader(strings.NewReader(`{"episode_ids":[11]}`), iotest.ErrReader(io.ErrUnexpectedEOF)), 400, "to its end"},
			{http.MaxBytesReader(nil, io.NopCloser(endless{}), 5), 413, "the limit is 5"},
		} {
			c := call{"POST /json", asJSON, "", test.status, test.want}
			req := c.request("7")
			req.Body, req.ContentLength = io.NopCloser(test.body), -1
			w.judge(t, c, w.send(req))
		}
	})
}

func TestTheBodyCanBeBoundBeforeAndAfterTheRule(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		type input struct {
			IDs []int64 `json:"id" form:"id"`
		}
		w := newWorld(t, on, both.Config{})
		bind := func(c *both.Context) error { return c.ShouldBind(new(input)) }
		bound := answer(w, func(c *both.Context) (in input) {
			must(t, c.ShouldBind(&in))
			return in
		})
		early := w.routes.Group("/early", func(c *both.Context) {
			if c.ContentType() == asJSON {
				must(t, c.ShouldBindBodyWithJSON(new(input)))
			} else {
				c.PostForm("token")
			}
		})
		for _, routes := range []*both.Routes{w.routes, early} {
			routes.POST("/json", both.Require(editEpisode, both.JSON("id")).Validate(bind).Validate(bind), bound)
			routes.POST("/form", both.Require(editEpisode, both.Form("id")).Validate(bind), bound)
		}
		for _, prefix := range []string{"POST ", "POST /early"} {
			w.expect(t, "7",
				call{prefix + "/json", asJSON, `{"id":[11]}`, 200, `{"id":[11]}`},
				call{prefix + "/form", asForm, "id=11", 200, `{"id":[11]}`},
				call{prefix + "/form", asMultipart, parts("id=11"), 200, `{"id":[11]}`},
				call{prefix + "/json", asJSON, `{"id":[21]}`, 403, ""},
				call{prefix + "/form", asMultipart, parts("id=21"), 403, ""},
			)
		}
		w.expect(t, "7", call{"POST /json?id=21", "application/vnd.api+json", `{"id":[11]}`, 200, `{"id":[11]}`})
	})
}
