package rules_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/suites/both"
)

func TestIdentityComesFirstThenValidationThenAuthorization(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		rule := both.Require(updateComic, both.Path("id")).Validate(func(c *both.Context) error {
			switch both.Change(c, updateComic)["title"] {
			case "":
				return errors.New("the title is blank")
			case "taken":
				return &both.Problem{Status: http.StatusConflict, Detail: "taken"}
			case "down":
				return fmt.Errorf("%w: secret", sekisho.ErrUnavailable)
			}
			return nil
		})
		w.routes.PATCH("/comics/:id", rule, w.ok())
		w.expect(t, "", call{"PATCH /comics/x", asJSON, `{`, 401, "identity"})
		w.expect(t, " ", call{"PATCH /comics/1", asJSON, `{"title":"x"}`, 401, "identity"})
		w.expect(t, "7",
			call{"PATCH /comics/2", asJSON, `{"title":""}`, 400, "the title is blank"},
			call{"PATCH /comics/2", asJSON, `{"title":"taken"}`, 409, "taken"},
			call{"PATCH /comics/2", asJSON, `{"title":"down"}`, 503, "cannot answer now"},
			call{"PATCH /comics/2", asJSON, `{"title":"x"}`, 403, ""},
			call{"PATCH /comics/1", asJSON, `{"title":"x"}`, 200, `"ok"`},
		)
	})
}

func TestAValidatedBodyIsUnambiguousWhateverTheSource(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		w.routes.POST("/:id", both.Require(editEpisode, both.Path("id")).Validate(func(*both.Context) error { return nil }), w.ok())
		w.expect(t, "7", call{"POST /11", asJSON, `{"a":1,"A":2}`, 400, "only in case"}, call{"POST /11", asJSON, "", 200, `"ok"`})
	})
}

func TestAChildMustLieInEveryParentThatTheRouteNames(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		rule := both.Require(editEpisode, both.Path("id"))
		w.routes.GET("/:department/:comic/:id", rule.Within(department, both.Path("department")).Within(comic, both.Path("comic")), w.episodeIDs())
		w.routes.POST("/:id", rule.Within(comic, both.Query("comic")), w.episodeIDs())
		w.expect(t, "1",
			call{"GET /1/1/11", "", "", 200, "[11]"},
			call{"GET /2/2/21", "", "", 200, "[21]"},
			call{"GET /1/1/21", "", "", 403, ""},
			call{"GET /2/1/11", "", "", 403, ""},
			call{"GET /1/2/11", "", "", 403, ""},
			call{"GET /1/01/11", "", "", 400, `"comic"`},
			call{"POST /11?comic=1", "", "", 200, "[11]"},
			call{"POST /11?comic=1&comic=2", "", "", 400, "one ID"},
			call{"POST /11", "", "", 400, "missing"},
		)
	})
}

func TestIDIsTheFirstThatWasChecked(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		w.routes.GET("/", both.Require(editEpisode, both.Query("id")), answer(w, func(c *both.Context) int64 { return both.ID(c, editEpisode) }))
		w.expect(t, "7", get("/?id=12&id=11", 200, "12"))
	})
}

func TestEverywhereMeansTheDomainStar(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		w.routes.GET("/all", both.RequireEverywhere("comic", "Edit"), w.ok())
		w.routes.GET("/open", both.Public(), w.ok())
		w.expect(t, "1", call{"GET /all", "", "", 200, `"ok"`})
		w.expect(t, "8", call{"GET /all", "", "", 403, ""})
		w.expect(t, "", call{"GET /all", "", "", 401, ""}, call{"GET /open", "", "", 200, `"ok"`})
	})
}

func TestAUserNamedLikeARoleHoldsItOnlyWithBareSubjects(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		for bare, c := range map[bool]call{false: {"GET /21", "", "", 403, ""}, true: {"GET /21", "", "", 200, "[21]"}} {
			w := newWorld(t, on, both.Config{BareSubjects: bare})
			w.routes.GET("/:id", both.Require(editEpisode, both.Path("id")), w.episodeIDs())
			w.expect(t, "editor", c)
			var guard interface {
				SubjectOf(string) sekisho.Subject
				UserID(sekisho.Subject) (string, bool)
			} = w.guard.HTTP
			if on == both.Gin {
				guard = w.guard.Gin
			}
			if id, ok := guard.UserID(guard.SubjectOf("user:7")); id != "user:7" || !ok {
				t.Errorf("bare %v: the ID came back as %q, %v", bare, id, ok)
			}
			if _, ok := guard.UserID("editor"); ok != bare {
				t.Errorf("bare %v: a role counts as a user: %v", bare, ok)
			}
		}
	})
}

func TestLaterChecksAreForTheUserThatTheHostSwitchedTo(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		rule := both.Require(editEpisode, both.Path("id"))
		become7 := func(c *both.Context) { c.Request().Header.Set("X-User", "7") }
		w.routes.GET("/rule/:id", rule, become7, rule, w.ok())
		w.routes.GET("/recheck/:id", rule, become7, func(c *both.Context) {
			if err := both.Recheck(c, w.authz); err != nil {
				w.guard.Refuse(c, err)
			}
		}, w.ok())
		for _, route := range []string{"GET /rule/", "GET /recheck/"} {
			w.expect(t, "1", call{route + "11", "", "", 200, `"ok"`}, call{route + "21", "", "", 403, ""})
		}
	})
}

func TestRecheckSeesWhatMovedSinceTheRuleRan(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		recheck := func(c *both.Context) {
			err := w.authz.Transaction(c, func(_ *gorm.DB, authz *sekisho.Authorizer) error { return both.Recheck(c, authz) })
			if err != nil {
				w.guard.Refuse(c, err)
			}
		}
		move := func(*both.Context) { must(t, w.db.Exec("UPDATE episodes SET comic_id = 2 WHERE id = 12").Error) }
		tamper := func(c *both.Context) { both.IDs(c, editEpisode)[0] = 11 }
		w.routes.GET("/:id", both.Require(editEpisode, both.Path("id")), move, tamper, recheck, w.ok())
		w.routes.POST("/", both.Public(), recheck, w.ok())
		w.expect(t, "7", call{"GET /12", "", "", 403, ""}, call{"GET /11", "", "", 200, `"ok"`}, call{"POST /", "", "", 500, ""})
	})
}

func TestIDsThatNoRuleCheckedAreNeverAnEmptyList(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		w.routes = w.routes.Group("", recovering(func(c *both.Context, cause any) { w.guard.Refuse(c, cause.(error)) }))
		w.routes.GET("/:id", both.Require(editEpisode, both.Path("id")), func(c *both.Context) { both.IDs(c, updateComic) })
		w.expect(t, "7", call{"GET /11", "", "", 500, ""})
		if !strings.Contains(w.log.String(), "comic.update") {
			t.Errorf("the log does not name the operation: %s", w.log)
		}
	})
}

func TestOneRouteCanRunInShadow(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		shadow := sekisho.Shadow{Timeout: time.Minute}
		old := func(_ context.Context, _ sekisho.Subject, ids []int64) (bool, error) { return ids[0] != 12, nil }
		w.routes.GET("/shadow/:id", both.Require(editEpisode.Shadowed(&shadow, old), both.Path("id")), w.episodeIDs())
		w.routes.GET("/plain/:id", both.Require(editEpisode, both.Path("id")), w.episodeIDs())
		must(t, w.guard.Audit(w.engine))
		w.expect(t, "7",
			call{"GET /shadow/11", "", "", 200, "[11]"},
			call{"GET /shadow/12", "", "", 403, ""},
			call{"GET /shadow/21", "", "", 200, "[21]"},
			call{"GET /plain/21", "", "", 403, ""},
		)
		if agreed, disagreed, failed := shadow.Counts(); agreed != 1 || disagreed != 2 || failed != 0 {
			t.Errorf("%d agreed, %d disagreed, %d failed; want 1, 2, 0", agreed, disagreed, failed)
		}
		shadow.Promote(true)
		w.expect(t, "7", call{"GET /shadow/12", "", "", 200, "[12]"}, call{"GET /shadow/21", "", "", 403, ""})

		shadow.Promote(false)
		must(t, w.db.Exec("DROP TABLE episodes").Error)
		w.expect(t, "7", call{"GET /shadow/21", "", "", 200, "[21]"}, call{"GET /plain/11", "", "", 503, ""})
	})
}
