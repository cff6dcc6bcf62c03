package rules_test

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"
	"github.com/go-chi/chi/v5"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/admin/httpadmin"
	"github.com/sekisho-go/sekisho/internal/suites/both"
	"github.com/sekisho-go/sekisho/sekishotest"
)

// identifyStrictly knows of a token that has expired.
func identifyStrictly(c *both.Context) (string, error) {
	switch user := c.GetHeader("X-User"); user {
	case "expired":
		return "", &both.Problem{Status: http.StatusUnauthorized, Detail: "the token has expired"}
	case "broken":
		return "", errors.New("the session store is down")
	default:
		return user, nil
	}
}

// openWorld lets everyone edit comic 2, and the group "eng" edit comic 1 and see the policy.
func openWorld(t *testing.T, on both.Router, config both.Config) *world {
	w := newWorld(t, on, config)
	authz, err := sekisho.New(t.Context(), w.db, sekisho.Config{
		Operations: []sekisho.AnyOperation{editEpisode}, Everyone: "anyone", CompareEvery: -1,
	})
	must(t, err)
	t.Cleanup(func() { must(t, authz.Close()) })
	_, err = authz.Apply(t.Context(), sekisho.Change{Add: []sekisho.Row{
		sekisho.Grant("anyone", "editor", "comic:2"),
		sekisho.Permission("anyone", "*", "news", "Watch"),
		sekisho.Grant("group:eng", "editor", "comic:1"),
		sekisho.Permission("group:eng", "*", "policy", "Watch"),
	}})
	must(t, err)
	config.Logger = slog.New(slog.NewTextHandler(w.log, nil))
	w.authz, w.guard = authz, both.New(authz, identifyStrictly, config)
	w.routes = w.guard.Routes(w.engine)
	return w
}

// handle runs a handler that gets the caller's subject and may refuse.
func (w *world) handle(handler func(*both.Context, sekisho.Subject) (any, error)) both.Handler {
	return func(c *both.Context) {
		var body any
		subject, err := w.guard.Subject(c)
		if err == nil {
			body, err = handler(c, subject)
		}
		if err != nil {
			w.guard.Refuse(c, err)
			return
		}
		c.JSON(http.StatusOK, body)
	}
}

func (w *world) listEpisodes(c *both.Context, subject sekisho.Subject) (any, error) {
	var ids []int64
	err := w.authz.Visible(c, w.db, subject, editEpisode).Table("episodes").Where("id < 100").Order("id").Pluck("id", &ids).Error
	return ids, err
}

func (w *world) recheck(c *both.Context, _ sekisho.Subject) (any, error) {
	return "ok", w.authz.Transaction(c, func(_ *gorm.DB, locked *sekisho.Authorizer) error { return both.Recheck(c, locked) })
}

func get(target string, status int, want string) call {
	return call{line: "GET " + target, status: status, want: want}
}

func TestARefusedVisitorGets401AndARefusedUser403(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := openWorld(t, on, both.Config{})
		require := both.Require(editEpisode, both.Path("id"))
		w.routes.GET("/rule/:id", require.AllowAnonymous(), w.handle(w.recheck))
		w.routes.GET("/handler/:id", both.InHandler().AllowAnonymous(), w.handle(func(c *both.Context, subject sekisho.Subject) (any, error) {
			id, err := episode.Parse(c.Param("id"))
			if err != nil {
				return nil, err
			}
			return "ok", editEpisode.Authorize(c, w.authz, subject, id)
		}))
		w.routes.GET("/closed/:id", require, w.ok())
		w.routes.GET("/list", both.InHandler().AllowAnonymous(), w.handle(w.listEpisodes))
		w.routes.GET("/news", both.RequireEverywhere("news", "Watch").AllowAnonymous(), w.ok())
		w.routes.GET("/policy", both.RequireEverywhere("policy", "Watch").AllowAnonymous(), w.ok())
		w.routes.GET("/unchecked", both.InHandler().AllowAnonymous(), func(c *both.Context) { c.String(http.StatusOK, "secret") })
		w.routes.GET("/chosen", both.InHandler().AllowAnonymous(), func(c *both.Context) {
			w.guard.Refuse(c, &both.Problem{Status: http.StatusForbidden, Detail: "not from there"})
		})
		must(t, w.guard.Audit(w.engine))

		for _, route := range []string{"/rule/", "/handler/"} {
			w.expect(t, "", get(route+"21", 200, `"ok"`), get(route+"11", 401, "no identity"), get(route+"999", 401, "no identity"), get(route+"x", 400, ""))
			w.expect(t, "5", get(route+"21", 200, `"ok"`), get(route+"11", 403, "not permitted"), get(route+"999", 403, "not permitted"))
			w.expect(t, "7", get(route+"11", 200, `"ok"`))
			w.expect(t, "expired", get(route+"21", 401, "expired"))
			w.expect(t, "broken", get(route+"21", 500, ""))
		}
		w.expect(t, "", get("/closed/21", 401, "no identity"), get("/list", 200, "[21]"), get("/news", 200, `"ok"`),
			get("/policy", 401, "no identity"), get("/unchecked", 500, ""), get("/chosen", 403, "not from there"))
		w.expect(t, "7", get("/list", 200, "[11,12,21]"))
	})
}

func TestOneRuleThatAllowsVisitorsOpensNoOther(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := openWorld(t, on, both.Config{})
		require := both.Require(editEpisode, both.Path("id"))
		open := w.routes.Group("", both.RequireEverywhere("news", "Watch").AllowAnonymous())
		open.GET("/rule/:id", require, w.ok())
		open.GET("/handler", both.InHandler(), w.handle(w.listEpisodes))
		open.GET("/me", both.SignedIn(), w.ok())
		w.routes.GET("/public", both.Public(), w.handle(w.listEpisodes))
		w.expect(t, "", get("/rule/21", 401, ""), get("/handler", 401, ""), get("/me", 401, ""), get("/public", 401, ""))

		signOut := func(c *both.Context) { c.Request().Header.Set("X-User", "") }
		w.routes.GET("/both/:id", require, require.AllowAnonymous(), signOut, w.handle(w.recheck))
		w.expect(t, "5", get("/both/21", 401, "no identity"))
	})
}

func TestSignedInDemandsOnlyAnIdentity(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := openWorld(t, on, both.Config{})
		w.routes.GET("/me", both.SignedIn(), w.handle(func(_ *both.Context, subject sekisho.Subject) (any, error) { return subject, nil }))
		must(t, w.guard.Audit(w.engine))
		w.expect(t, "nobody-special", get("/me", 200, `"user:nobody-special"`))
		w.expect(t, "", get("/me", 401, "no identity"))
		w.expect(t, "expired", get("/me", 401, "expired"))
	})
}

func TestNoBareUserIsAnonymousOrAGroup(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := openWorld(t, on, both.Config{BareSubjects: true, Groups: groupsInQuery})
		w.routes.GET("/me", both.SignedIn(), w.ok())
		w.expect(t, string(sekisho.Anonymous), get("/me", 400, "NUL"))
		for subject, want := range map[sekisho.Subject]bool{"ann": true, "group:eng": false, sekisho.Anonymous: false, "": false} {
			_, onGin := w.guard.Gin.UserID(subject)
			if _, onHTTP := w.guard.HTTP.UserID(subject); onGin != want || onHTTP != want {
				t.Errorf("UserID(%q) reports %v and %v", subject, onGin, onHTTP)
			}
		}
	})
}

// groupsInQuery stands in for a token, which is user 5's.
func groupsInQuery(c *both.Context, userID string) ([]string, error) {
	switch {
	case c.Query("group") == "unreadable":
		return nil, sekisho.ErrUnavailable
	case userID == "6":
		return nil, nil
	}
	return c.QueryArray("group"), nil
}

func TestGroupsReachEveryCheckOfTheRequest(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := openWorld(t, on, both.Config{Groups: groupsInQuery})
		require := both.Require(editEpisode, both.Path("id"))
		w.routes.GET("/rule/:id", require.AllowAnonymous(), w.handle(w.recheck))
		w.routes.GET("/list", both.InHandler(), w.handle(w.listEpisodes))
		w.routes.GET("/public", both.Public(), w.handle(w.listEpisodes))
		w.routes.GET("/context", both.SignedIn(), answer(w, func(c *both.Context) [2]bool {
			own, _ := editEpisode.Can(c.Request().Context(), w.authz, "user:5", 11)
			other, _ := editEpisode.Can(c.Request().Context(), w.authz, "user:6", 11)
			return [2]bool{own, other}
		}))
		w.routes.GET("/switched/:id", require, func(c *both.Context) { c.Request().Header.Set("X-User", "6") }, w.handle(w.recheck))
		w.routes.GET("/replaced/:id", require, func(c *both.Context) { c.SetContext(context.Background()) }, w.handle(w.recheck))

		w.expect(t, "5",
			get("/rule/11?group=ops&group=&group=eng", 200, `"ok"`),
			get("/rule/11", 403, ""),
			get("/rule/11?group=chief&group=user:1&group=group:eng&group=Eng", 403, ""),
			get("/rule/21?group=unreadable", 503, ""),
			get("/list?group=eng", 200, "[11,12,21]"),
			get("/list", 200, "[21]"),
			get("/public?group=eng", 200, "[11,12,21]"),
			get("/context?group=eng", 200, "[true,false]"),
			get("/switched/11?group=eng", 403, ""),
		)
		if on == both.Gin {
			w.expect(t, "5", get("/replaced/11?group=eng", 200, `"ok"`))
		} else { // what the rule passed was in that context too
			w.expect(t, "5", get("/replaced/11?group=eng", 500, ""))
		}
		w.expect(t, "", get("/rule/11?group=eng", 401, ""))
	})
}

func (w *world) mountAdmin(t *testing.T) {
	if engine, ok := w.engine.(*gin.Engine); ok {
		must(t, admin.Mount(engine.Group("/admin"), w.guard.Gin, admin.Config{}))
		return
	}
	page, err := httpadmin.Handler("/admin", w.guard.HTTP, httpadmin.Config{})
	must(t, err)
	switch engine := w.engine.(type) {
	case *http.ServeMux:
		engine.Handle("/admin/", page)
	case *chi.Mux:
		engine.Handle("/admin/*", page)
	}
}

func TestEvery401CarriesAChallenge(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		for challenge, want := range map[string]string{"": "Bearer", `Basic realm="staff"`: `Basic realm="staff"`} {
			w := openWorld(t, on, both.Config{Challenge: challenge})
			w.routes.GET("/me", both.SignedIn(), w.ok())
			w.routes.GET("/open/:id", both.Require(editEpisode, both.Path("id")).AllowAnonymous(), w.ok())
			w.mountAdmin(t)
			must(t, w.guard.Audit(w.engine))
			for _, user := range []string{"", "expired", "5"} {
				for _, target := range []string{"/me", "/open/11", "/admin/", "/admin/api/rows"} {
					got := w.send(get(target, 0, "").request(user))
					sent := got.Header().Get("WWW-Authenticate")
					if user == "5" && sent != "" || user != "5" && (got.Code != http.StatusUnauthorized || sent != want) {
						t.Errorf("%s as %q: got %d with the challenge %q", target, user, got.Code, sent)
					}
				}
			}
		}
		w := newWorld(t, on, both.Config{Challenge: "Bearer\r\nSet-Cookie: a=b"})
		w.routes.GET("/me", both.SignedIn(), w.ok())
		if err := w.guard.Audit(w.engine); err == nil || !strings.Contains(err.Error(), "Config.Challenge") {
			t.Errorf("got %v", err)
		}
	})
}

func TestGroupsReachThePolicyAPI(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		asked := 0
		w := openWorld(t, on, both.Config{Groups: func(c *both.Context, _ string) ([]string, error) {
			asked++
			return c.Request().Header.Values("X-Group"), nil
		}})
		w.mountAdmin(t)
		for group, want := range map[string]int{"eng": 200, "ops": 403} {
			request := get("/admin/api/rows", 0, "").request("5")
			request.Header.Set("X-Group", group)
			if got := w.send(request); got.Code != want {
				t.Errorf("the group %s: got %d %s, want %d", group, got.Code, got.Body, want)
			}
		}
		if asked != 2 {
			t.Errorf("two requests asked for the groups %d times", asked)
		}
	})
}

func TestTheAuditRefusesGroupsUnderAModelWithoutRoles(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		authz := sekishotest.New(t, nil, sekisho.Config{Model: `
		[request_definition]
		r = sub, dom, obj, act
		[policy_definition]
		p = sub, dom, obj, act
		[policy_effect]
		e = some(where (p.eft == allow))
		[matchers]
		m = r.sub == p.sub && r.dom == p.dom && r.obj == p.obj && r.act == p.act`}, "")
		guard, engine := both.New(authz, identifyStrictly, both.Config{Groups: groupsInQuery}), on.New()
		guard.Routes(engine).GET("/", both.RequireEverywhere("news", "Watch"), func(*both.Context) {})
		if err := guard.Audit(engine); err == nil || !strings.Contains(err.Error(), "Config.Groups: the model cannot take it") {
			t.Errorf("got %v", err)
		}
	})
}

func TestAGroupPrefixCannotSpellARoleOrAUser(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		for prefix, group := range map[string]string{"chi": "ef", "user:": "1", "u": "ser:1", " ": "chief"} {
			w := openWorld(t, on, both.Config{Groups: groupsInQuery, GroupPrefix: prefix})
			w.routes.GET("/rule/:id", both.Require(editEpisode, both.Path("id")), w.ok())
			w.routes.GET("/public", both.Public(), w.handle(w.listEpisodes))
			if err := w.guard.Audit(w.engine); err == nil || !strings.Contains(err.Error(), "GroupPrefix") {
				t.Errorf("%q: the audit gave %v", prefix, err)
			}
			w.expect(t, "5", get("/rule/11?group="+group, 500, ""), get("/public?group="+group, 500, ""))
		}

		w := openWorld(t, on, both.Config{Groups: groupsInQuery, GroupPrefix: "okta:"})
		_, err := w.authz.Apply(t.Context(), sekisho.Change{Add: []sekisho.Row{sekisho.Grant("okta:ops", "editor", "*")}})
		must(t, err)
		w.routes.GET("/list", both.InHandler(), w.handle(w.listEpisodes))
		w.expect(t, "5", get("/list?group=ops", 200, "[11,12,21]"), get("/list?group=eng", 200, "[21]"))
	})
}

func TestTheAuditNamesAllowAnonymousWhereItCannotWork(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := openWorld(t, on, both.Config{})
		w.routes.GET("/a", both.SignedIn().AllowAnonymous(), w.ok())
		w.routes.GET("/b", both.Public().AllowAnonymous(), w.ok())
		w.routes.Group("", both.SignedIn()).GET("/c", both.InHandler().AllowAnonymous(), w.ok())
		w.routes.Group("", both.Public()).GET("/fine", both.InHandler().AllowAnonymous(), w.ok())
		want := `the route audit failed:
  GET /a: AllowAnonymous goes with Require, RequireEverywhere and InHandler only
  GET /b: AllowAnonymous goes with Require, RequireEverywhere and InHandler only
  GET /c: its rule allows anonymous callers, but an earlier rule refuses them all`
		if err := w.guard.Audit(w.engine); err == nil || err.Error() != want {
			t.Errorf("got %v", err)
		}
		w.expect(t, "", get("/a", 500, ""))
	})
}
