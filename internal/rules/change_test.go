package rules_test

import (
	"encoding/json"
	"net/http"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho/internal/suites/both"
)

func changeWorld(t testing.TB, on both.Router) *world {
	w := newWorld(t, on, both.Config{})
	change := answer(w, func(c *both.Context) map[string]any { return both.Change(c, updateComic) })
	byPath := both.Require(updateComic, both.Path("id"))
	w.routes.PATCH("/comics/:id", byPath, change)
	w.routes.GET("/comics/:id", byPath, change)
	w.routes.DELETE("/comics/:id", byPath, change)
	w.routes.POST("/comics/:id", byPath.Besides("token", "cover"), change)
	w.routes.PATCH("/comics", both.Require(updateComic, both.JSON("ids")), change)
	w.routes.PUT("/comics", both.Require(updateComic, both.Query("id")), change)
	return w
}

func editorCalls() []call {
	const patch = "PATCH /comics/1"
	return []call{
		{patch, asJSON, `{"title":"x"}`, 200, `{"title":"x"}`},
		{patch, asJSON, `{"TITLE":null}`, 200, `{"title":null}`},
		{patch, asForm, "Title=a+b", 200, `{"title":"a b"}`},
		{patch, asMultipart, parts("title=x"), 200, `{"title":"x"}`},
		{"PATCH /comics/2", asJSON, `{"title":"x"}`, 403, ""},

		{patch, asJSON, `{"title":"x","official":false}`, 403, ""},
		{patch, asJSON, `{"OFFICIAL":true}`, 403, ""},
		{patch, asJSON, `{"offici\u0061l":true}`, 403, ""},
		{patch, asJSON, `{"official":null}`, 403, ""},
		{patch, asJSON, `{"DepartmentID":1}`, 403, ""},
		{patch, asForm, "Official=", 403, ""},
		{patch, asMultipart, parts("official=1"), 403, ""},

		{patch, asJSON, `{}`, 400, "empty"},
		{patch, "", "", 400, "empty"},
		{patch, asForm, "", 400, "empty"},
		{"PATCH /comics/2", asJSON, `{"id":1}`, 400, `"id" cannot be set`},
		{patch, asJSON, `{"title":"x","comic":{"official":true}}`, 400, `"comic" cannot be set`},
		{patch, asJSON, `{"title":"x","Title":"y"}`, 400, "only in case"},
		{patch, asJSON, `{"department_id":1,"departmentId":2}`, 400, "twice"},
		{patch, asForm, "title=x&title=y", 400, "twice"},
		{patch, asForm, "title=x&official[]=1", 400, "cannot be set"},
		{patch, asMultipart, parts("title=x", "@official=1"), 400, "file"},
		{patch, asMultipart, "{\"official\":true}\r\n" + parts("title=x"), 400, "starts like JSON"},
		{patch, "application/xml", "<c><Official>true</Official></c>", 400, "Content-Type"},
		{patch, "application/yaml", "official: true", 400, "Content-Type"},
		{patch, "application/toml", "title='x'", 400, "Content-Type"},
		{patch + "?official=true", asForm, "title=x", 400, "query"},
		{patch + "?Official=true", asJSON, `{"title":"x"}`, 400, "query"},
		{patch + "?owner_id=7", asForm, "title=x", 400, "query"},

		{"GET /comics/1?tab=2", "", "", 200, "null"},
		{"DELETE /comics/1", "", "", 200, "null"},
		{"GET /comics/2", "", "", 403, ""},
		{"GET /comics/1?official=true", "", "", 400, "query"},
		{"DELETE /comics/1", asJSON, `{"official":true}`, 403, ""},

		{"POST /comics/1?token=t", asMultipart, parts("title=x", "token=t", "@cover=png"), 200, `{"title":"x"}`},
		{"POST /comics/1", asForm, "token=t", 400, "empty"},
		{"PATCH /comics", asJSON, `{"ids":[1],"title":"x"}`, 200, `{"title":"x"}`},
		{"PATCH /comics", asJSON, `{"ids":[1],"official":true}`, 403, ""},
		{"PATCH /comics", asJSON, `{"ids":[1,2],"title":"x"}`, 403, ""},
		{"PUT /comics?id=1", asJSON, `{"title":"x"}`, 200, `{"title":"x"}`},
		{"PUT /comics?id=1", asJSON, `{"title":"x","id":2}`, 400, "ambiguous"},
		{"PUT /comics?id=1", asJSON, `{"title":"x","id":1}`, 400, "cannot be set"},
	}
}

func TestEveryWayToSetAColumnIsCheckedOrRefused(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		changeWorld(t, on).expect(t, "7", editorCalls()...)
	})
}

func TestAMoveNeedsTheRightAtItsDestination(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := changeWorld(t, on)
		const patch = "PATCH /comics/1"
		w.expect(t, "8",
			call{patch, asJSON, `{"official":true,"department_id":1}`, 200, `{"department_id":1,"official":true}`},
			call{patch, asJSON, `{"department_id":2}`, 403, ""},
			call{patch, asJSON, `{"department_id":"2"}`, 403, ""},
			call{patch, asForm, "DepartmentID=2", 403, ""},
			call{patch, asJSON, `{"department_id":null}`, 403, ""},
		)
		w.expect(t, "1",
			call{patch, asJSON, `{"department_id":2}`, 200, `{"department_id":2}`},
			call{patch, asForm, "department_id=2", 200, `{"department_id":"2"}`},
			call{patch, asJSON, `{"department_id":null}`, 200, `{"department_id":null}`},
			call{patch, asJSON, `{"department_id":999}`, 403, ""},
			call{patch, asJSON, `{"department_id":"2","title":"2"}`, 200, `{"department_id":2,"title":"2"}`},
			call{patch, asJSON, `{"department_id":"02"}`, 400, ""},
			call{patch, asJSON, `{"department_id":""}`, 400, ""},
			call{patch, asJSON, `{"department_id":2.0}`, 400, ""},
			call{patch, asJSON, `{"department_id":true}`, 400, ""},
			call{patch, asJSON, `{"department_id":[2]}`, 400, ""},
			call{patch, asForm, "department_id=02", 400, ""},
			call{patch, asForm, "department_id=", 400, ""},
		)
	})
}

func TestAHeaderCannotSetAColumn(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := changeWorld(t, on)
		for header, c := range map[string]call{
			"Official": {"PATCH /comics/1", asJSON, `{"title":"x"}`, 400, "header"},
			"Priority": {"PATCH /comics/1", asJSON, `{"title":"x"}`, 200, `{"title":"x"}`}, // browsers send it
		} {
			req := c.request("7")
			req.Header.Set(header, "1")
			w.judge(t, c, w.send(req))
		}
	})
}

func TestAChangesValuesNeverPassThroughAFloat(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		var got any
		w.routes.PATCH("/comics/:id", both.Require(updateComic, both.Path("id")), func(c *both.Context) {
			got = both.Change(c, updateComic)["title"]
		})
		for text, want := range map[string]any{
			"9007199254740993": int64(bigID), "9223372036854775808": json.Number("9223372036854775808"), "1.50": json.Number("1.50"),
			"true": true, "false": false, `"\u6f2b"`: "漫", `{"a":[1]}`: json.RawMessage(`{"a":[1]}`), "null": nil,
		} {
			w.expect(t, "7", call{"PATCH /comics/1", asJSON, `{"title": ` + text + ` }`, http.StatusOK, ""})
			if !cmp.Equal(got, want) {
				t.Errorf("%s became %#v, want %#v", text, got, want)
			}
		}
	})
}

func TestAFormThatEarlierMiddlewareDrainedIsStillChecked(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		routes := w.routes.Group("", func(c *both.Context) { c.PostForm("token") })
		for _, method := range []string{http.MethodPatch, http.MethodDelete} {
			routes.Handle(method, "/:id", both.Require(updateComic, both.Path("id")), w.ok())
			w.expect(t, "7", call{method + " /1", asMultipart, parts("official=1"), 403, ""})
		}
	})
}
