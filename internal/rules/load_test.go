package rules_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/suites/both"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

type (
	episodeRow struct{ ID, ComicID int64 }
	tagRow     struct{ ID string }
	comicRow   struct {
		ID    int64
		Title string
	}
)

func (episodeRow) TableName() string { return "episodes" }
func (tagRow) TableName() string     { return "tags" }
func (comicRow) TableName() string   { return "comics" }

func TestLoadHandsOverTheRowsInOneStatement(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		for _, dialect := range testdb.Dialects() {
			t.Run(dialect, func(t *testing.T) {
				db, counter := testdb.Counted(t, testdb.URL(t, dialect))
				w := worldOn(t, on, db, both.Config{})
				w.routes.GET("/comics/:comic/episodes", both.Load[episodeRow](editEpisode, both.Query("id")).Within(comic, both.Path("comic")),
					answer(w, func(c *both.Context) []episodeRow { return both.Rows[episodeRow](c, editEpisode) }))
				w.routes.GET("/tags/:id", both.Load[*tagRow](editTag, both.Path("id")),
					answer(w, func(c *both.Context) *tagRow { return both.Row[*tagRow](c, editTag) }))
				must(t, w.guard.Audit(w.engine))

				for _, c := range []call{
					{line: "GET /comics/1/episodes?id=12&id=11&id=12", status: 200, want: `[{"ID":12,"ComicID":1},{"ID":11,"ComicID":1}]`},
					{line: "GET /comics/1/episodes?id=11&id=21", status: 403, want: "not permitted"},
					{line: "GET /comics/1/episodes?id=11&id=99", status: 403, want: "not permitted"},
					{line: "GET /comics/2/episodes?id=11", status: 403, want: "not permitted"},
					{line: "GET /tags/ninja", status: 200, want: `{"ID":"ninja"}`},
					{line: "GET /tags/stars", status: 403, want: "not permitted"},
				} {
					counter.Reset()
					if w.expect(t, "7", c); counter.Queries() != 1 {
						t.Errorf("%s took %d statements", c.line, counter.Queries())
					}
				}
				w.expect(t, "7", call{line: "GET /tags/NINJA", status: 403, want: "not permitted"})
			})
		}
	})
}

func TestRecheckLoadsTheRowsAgain(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		testdb.Each(t, func(t *testing.T, db *gorm.DB) {
			w := worldOn(t, on, db, both.Config{})
			must(t, db.Exec("UPDATE comics SET title = 'old'").Error)
			w.routes.PATCH("/comics/:id", both.Load[comicRow](updateComic, both.Path("id")), answer(w, func(c *both.Context) string {
				before := both.Row[comicRow](c, updateComic)
				must(t, db.Exec("UPDATE comics SET title = 'meanwhile'").Error)
				must(t, w.authz.Transaction(c, func(_ *gorm.DB, locked *sekisho.Authorizer) error { return both.Recheck(c, locked) }))
				return before.Title + ", " + both.Row[comicRow](c, updateComic).Title
			}))
			w.expect(t, "7",
				call{"PATCH /comics/1", asJSON, `{"official": true}`, 403, "not permitted"},
				call{"PATCH /comics/1", asJSON, `{"title": "new"}`, 200, `"old, meanwhile"`})
		})
	})
}

type countedComic struct{ ID int64 }

type findsKey struct{}

func (countedComic) TableName() string { return "comics" }

func (countedComic) AfterFind(tx *gorm.DB) error {
	*tx.Statement.Context.Value(findsKey{}).(*int)++
	return nil
}

func TestAWholeRecordIsLoadedOnceAndOnlyIfItIsAllowed(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		db, finds := testdb.SQLite(t), 0
		w := worldOn(t, on, db, both.Config{})
		must(t, db.Exec("UPDATE comics SET title = 'old'").Error)
		counting := w.routes.Group("", func(c *both.Context) {
			c.SetContext(context.WithValue(c.Request().Context(), findsKey{}, &finds))
		})
		counting.PUT("/comics/:id", both.Load[countedComic](updateComic, both.Path("id")).WholeRecord(),
			answer(w, func(c *both.Context) countedComic { return both.Row[countedComic](c, updateComic) }))
		for c, want := range map[call]int{
			{"PUT /comics/1", asJSON, `{"title": "old"}`, 200, `{"ID":1}`}:        1,
			{"PUT /comics/1", asJSON, `{"title": "new"}`, 200, `{"ID":1}`}:        1,
			{"PUT /comics/1", asJSON, `{"official": true}`, 403, "not permitted"}: 0,
		} {
			finds = 0
			if w.expect(t, "7", c); finds != want {
				t.Errorf("%v ran AfterFind %d times, want %d", c, finds, want)
			}
		}
	})
}

func TestTheAuditRefusesARuleThatCannotLoad(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		id := both.Path("id")
		for want, rule := range map[string]both.Rule{
			"is of the table comics":    both.Load[comicRow](editEpisode, id),
			"a pointer to a GORM model": both.Load[string](editEpisode, id),
			"was given no operation":    both.Load[episodeRow, int64](nil, id),
			"is for one call":           both.Require(editEpisode.Into(&episodeRow{}), id), // every request would share that row
		} {
			w := newWorld(t, on, both.Config{})
			w.routes.GET("/episodes/:id", rule, w.ok())
			if err := w.guard.Audit(w.engine); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
			w.expect(t, "7", call{line: "GET /episodes/11", status: http.StatusInternalServerError})
		}
	})
}

func TestRowPanicsWhereNoRuleLoadedIt(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		row := answer(w, func(c *both.Context) (told string) {
			defer func() { told = fmt.Sprint(errors.Is(recover().(error), sekisho.ErrMisuse)) }()
			return fmt.Sprint(both.Row[episodeRow](c, editEpisode))
		})
		load := both.Load[episodeRow](editEpisode, both.Path("id"))
		w.routes.GET("/required/:id", both.Require(editEpisode, both.Path("id")), row)
		w.routes.GET("/pointers/:id", both.Load[*episodeRow](editEpisode, both.Path("id")), row)
		w.routes.GET("/two/:id/:other", load, both.Require(editEpisode, both.Path("other")), row)
		for _, line := range []string{"GET /required/11", "GET /pointers/11", "GET /two/11/12"} {
			w.expect(t, "7", call{line: line, status: 200, want: `"true"`})
		}
	})
}
