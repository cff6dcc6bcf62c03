package rules_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/suites/both"
)

func TestARuleThatCannotWorkFailsTheAuditAndEveryRequest(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		id := both.Path("id")
		byID := both.Require(editEpisode, id)
		for _, test := range []struct {
			route string
			rule  both.Rule
			want  string
		}{
			{"GET /:episode", byID, `"id", which the route lacks`},
			{"GET /:id", byID.Within(comic, both.Path("comic")), `"comic", which the route lacks`},
			{"GET /:id", both.Rule{}, "empty"},
			{"GET /:id", both.Require[int64](nil, id), "no operation"},
			{"GET /:id", both.Require(editEpisode, both.Source{}), "no name"},
			{"GET /:id", both.Require(sekisho.Define("stray", episode).Needs("episode", "Edit"), id), `"stray"`},
			{"GET /:id", both.Require(editEpisode.Only(comic.Where("official", true)), id), `"episode.edit"`},
			{"GET /:id", both.Require(editEpisode.Shadowed(nil, nil), id), "nil Shadow"},
			{"GET /:id", byID.Within(tag, id), "encloses"},
			{"GET /:id", byID.Within(nil, id), "encloses"},
			{"GET /:id", byID.Validate(nil), "no function"},
			{"GET /:id", both.InHandler().Within(comic, id), "Require only"},
			{"GET /", both.RequireEverywhere("comic", ""), "an action"},
			{"GET /", both.Require(editEpisode, both.JSON("id")), "no such body"},
			{"DELETE /", both.Require(editEpisode, both.Form("id")), "no such body"},
			{"POST /", both.Require(editEpisode, both.JSON("items[].id")), "between dots"},
			{"POST /", both.Require(updateComic, both.JSON("items.id")), "could hide"},
			{"POST /:id", both.Require(updateComic, id).Besides("Official"), "is a column"},
			{"POST /:id/:official", both.Require(updateComic, id), "unchecked"},
		} {
			w.engine = on.New()
			method, path, _ := strings.Cut(test.route, " ")
			w.guard.Routes(w.engine).Handle(method, path, test.rule, w.ok())
			if err := w.guard.Audit(w.engine); err == nil || !strings.Contains(err.Error(), method+" "+on.Path(path)+": ") || !strings.Contains(err.Error(), test.want) {
				t.Errorf("%s: got %v, want %q", test.route, err, test.want)
			}
			w.expect(t, "1", call{method + " " + strings.ReplaceAll(path, ":id", "11"), "", "", 500, ""})
		}
	})
}

func TestTheAuditNamesARouteWithNoRule(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		w.routes.GET("/episodes/:id", both.Require(editEpisode, both.Path("id")), w.ok())
		must(t, w.guard.Audit(w.engine))
		w.routes.PUT("/episodes/:id", w.ok())
		want := "the route audit failed:\n  PUT " + on.Path("/episodes/:id") + ": it has no rule, or was registered before the middleware that holds one"
		if err := w.guard.Audit(w.engine); !errors.Is(err, sekisho.ErrMisuse) || err.Error() != want || w.ran {
			t.Errorf("got %v; a handler ran: %v", err, w.ran)
		}
	})
}

func TestTheAuditNoticesAParentThatNobodyChecks(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		byID := both.Require(editEpisode, both.Path("id"))
		w.routes.GET("/comics/:comic_id/episodes/:id", byID.Within(comic, both.Path("comic_id")), w.ok())
		w.routes.GET("/episodes/:id/compare/:comic", byID, w.ok())
		must(t, w.guard.Audit(w.engine))
		w.routes.PUT("/comics/:comic_id/episodes/:id", byID, w.ok())
		if err := w.guard.Audit(w.engine); err == nil || !strings.Contains(err.Error(), `"comic_id" names a parent`) {
			t.Errorf("got %v", err)
		}
	})
}
