package rules_test

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"
	chimiddleware "github.com/go-chi/chi/v5/middleware"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/httpguard"
)

// wantFindings takes the start of each finding, in order.
func wantFindings(t *testing.T, err error, want ...string) {
	t.Helper()
	got := strings.Split(fmt.Sprint(err), "\n  ")[1:]
	if !errors.Is(err, sekisho.ErrMisuse) || len(got) != len(want) {
		t.Fatalf("got %v\nwant %q", err, want)
	}
	for i := range want {
		if !strings.HasPrefix(got[i], want[i]) {
			t.Errorf("got %q, want %q", got[i], want[i])
		}
	}
}

func TestTheAuditFindsEveryRouteOfAServeMux(t *testing.T) {
	w := newHTTPWorld(t)
	byID := httpguard.Require(editEpisode, httpguard.Path("id"))
	mux, inner, covered, own := http.NewServeMux(), http.NewServeMux(), http.NewServeMux(), w.guard.NewMux()
	for i := range 20 {
		mux.Handle(fmt.Sprintf("GET /many/%d/{id}", i), w.guard.Handler(byID, w.ok()))
	}
	inner.Handle("GET /inner/{id}", w.guard.Handler(byID, w.ok()))
	covered.Handle("GET /covered/{id}/pages", w.ok())
	own.HandleFunc("GET /own/{id}", byID, w.ok())
	mux.Handle("/inner/", inner)
	mux.Handle("/covered/{id}/", w.guard.Handler(byID, covered))
	mux.Handle("/own/", own)
	must(t, httpguard.Audit(mux))

	mux.Handle("/", w.ok())
	mux.Handle("GET /many/20/{$}", w.ok())
	mux.Handle("POST a.test/files/{path...}", w.ok())
	mux.Handle("GET /wrapped/{id}", http.TimeoutHandler(w.guard.Handler(byID, w.ok()), 0, ""))
	mux.Handle("/stripped/", http.StripPrefix("/stripped", inner))
	inner.Handle("PUT /inner/{id}", w.ok())
	covered.Handle("GET /covered/{first}/next/{id}", w.ok())
	own.Handle("/own/any/json", httpguard.Require(editEpisode, httpguard.JSON("id")), w.ok())
	own.HandleFunc("GET /own/nil", httpguard.Public(), nil)
	wantFindings(t, httpguard.Audit(mux),
		"/: it has no rule",
		`/own/any/json: its rule reads the JSON field "id", so the route must name a method`,
		"/stripped/: it has no rule",
		`GET /covered/{first}/next/{id}: the rule on /covered/{id}/ reads "id", which is another part`,
		"GET /many/20/{$}: it has no rule",
		"GET /own/nil: its rule comes last",
		"GET /wrapped/{id}: it has no rule",
		"POST a.test/files/{path...}: it has no rule",
		"PUT /inner/{id}: it has no rule",
	)
	if w.ran {
		t.Error("the audit ran a handler")
	}
}

func TestAnOuterRuleIsAuditedOnTheRoutesBehindIt(t *testing.T) {
	w := newHTTPWorld(t)
	mux, inner := http.NewServeMux(), http.NewServeMux()
	inner.Handle("PATCH /early/{id}", w.ok())
	mux.Handle("/early/", w.guard.Handler(httpguard.Require(editEpisode, httpguard.Path("id")), inner))
	inner = http.NewServeMux()
	inner.Handle("PATCH /comics/{id}/{official}", w.ok())
	mux.Handle("/comics/{id}/", w.guard.Handler(httpguard.Require(updateComic, httpguard.Path("id")), inner))
	wantFindings(t, httpguard.Audit(mux),
		`PATCH /comics/{id}/{official}: the path parameter "official" could set a column`,
		`PATCH /early/{id}: its rule reads the path parameter "id", which the route lacks`,
		"PATCH /early/{id}: the rule on /early/ reads",
	)
}

func TestTheAuditNamesAnIDThatAnotherRouterReadsDifferently(t *testing.T) {
	w := newHTTPWorld(t)
	byID := w.guard.Middleware(httpguard.Require(editEpisode, httpguard.Path("id")))
	mux, rest, split, used := http.NewServeMux(), http.NewServeMux(), chi.NewRouter(), chi.NewRouter()
	split.Get("/split/{id:[0-9]{1,9}}/same", w.ok())
	mux.Handle("/split/{id}/", byID(split))
	own := w.guard.NewMux() // its rule reads its own id, as the handler does
	own.Handle("GET /own/{first}/next/{id}", httpguard.Require(editEpisode, httpguard.Path("id")), w.ok())
	mux.Handle("/own/{id}/", own)
	must(t, httpguard.AuditWalk(mux, chi.Walk))

	rest.Handle("GET /rest/{id...}", w.ok())
	mux.Handle("/rest/{id}/", byID(rest))
	split.Get("/split/1{id}/part", w.ok())
	used.Use(byID) // runs before chi has matched, and so gets the ServeMux's id
	used.Get("/used/{first}/next/{id}", w.ok())
	mux.Handle("/used/{id}/", used)
	wantFindings(t, httpguard.AuditWalk(mux, chi.Walk),
		`GET /rest/{id...}: the rule on /rest/{id}/ reads "id", which is another part of the path in /rest/{id...}`,
		`GET /split/1{id}/part: the rule on /split/{id}/ reads "id"`,
		`GET /used/{first}/next/{id}: the rule on /used/{first}/next/{id} reads "id", which is another part of the path in /used/{id}/`,
	)
}

func TestTheAuditNamesTheOpenRoutesThatChisWalkHides(t *testing.T) {
	w := newHTTPWorld(t)
	signedIn := w.guard.Middleware(httpguard.SignedIn())
	sub := func() chi.Router {
		router := chi.NewRouter()
		router.With(signedIn).Get("/ruled", w.ok())
		return router
	}
	router, grouped := chi.NewRouter(), sub()
	nested := router.Route("/a", func(a chi.Router) { a.With(chimiddleware.NoCache).Mount("/b", sub()) })
	router.Mount("/c", sub().Group(func(group chi.Router) { group.With(signedIn).Get("/", w.ok()) }))
	must(t, httpguard.AuditWalk(router, chi.Walk))

	nested.Put("/b/*", w.ok())
	grouped.Get("/open", w.ok())
	group := grouped.With(signedIn)
	group.Get("/inside", w.ok())
	router.Mount("/group", group)
	w.engine = router
	w.expect(t, "", call{line: "PUT /a/b/x", status: 200, want: "ok"}, get("/group/open", 200, "ok"))
	wantFindings(t, httpguard.AuditWalk(router, chi.Walk),
		"/group/*: its router comes from With or Group",
		"PUT /a/b/*: it lies over a sub-router",
	)
	wantFindings(t, httpguard.AuditWalk(group, chi.Walk), "/*: its router comes from With or Group")
}

// walkAnything takes every handler for a router.
func walkAnything(handler http.Handler, visit chi.WalkFunc) error {
	if routes, ok := handler.(chi.Routes); ok {
		return chi.Walk(routes, visit)
	}
	return nil
}

func TestTheAuditFailsWhereItCanSeeNothing(t *testing.T) {
	w, loop, router := newHTTPWorld(t), http.NewServeMux(), chi.NewRouter()
	loop.Handle("/", loop)
	router.Get("/", w.ok())
	for i, test := range []struct {
		err  error
		want string
	}{
		{httpguard.Audit(nil), "cannot list"},
		{httpguard.Audit((*http.ServeMux)(nil)), "cannot list"},
		{httpguard.Audit(router), "cannot list the routes of a *chi.Mux"},
		{httpguard.AuditWalk(chimiddleware.NoCache(router), chi.Walk), "cannot list"},
		{httpguard.Audit(http.NewServeMux()), "no routes"},
		{httpguard.Audit(w.guard.NewMux()), "no routes"},
		{httpguard.AuditWalk(chi.NewRouter(), chi.Walk), "no routes"},
		{httpguard.AuditWalk(router, func(chi.Routes, chi.WalkFunc) error { return errors.New("broke off") }), "broke off"},
		{httpguard.AuditWalk(router, walkAnything), "GET /: it has no rule"},
		{httpguard.Audit(loop), "without end"},
	} {
		if !errors.Is(test.err, sekisho.ErrMisuse) || !strings.Contains(test.err.Error(), test.want) {
			t.Errorf("%d: got %v, want %q", i, test.err, test.want)
		}
	}
}

func TestTheAuditFollowsChisWithUseAndMount(t *testing.T) {
	w := newHTTPWorld(t)
	byID := w.guard.Middleware(httpguard.Require(editEpisode, httpguard.Path("id")))
	router, mounted, plain := chi.NewRouter(), chi.NewRouter(), http.NewServeMux()
	router.Use(chimiddleware.NoCache)
	router.With(chimiddleware.RequestID, byID).Get("/with/{id}", w.ok())
	router.Group(func(group chi.Router) {
		group.Use(byID)
		group.Get("/group/{id:[0-9]+}", w.ok())
	})
	sub := router.Route("/sub/{id}", func(sub chi.Router) {
		sub.Use(byID)
		sub.Get("/", w.ok())
		sub.Get("/pages", w.ok())
	})
	mounted.With(byID).Get("/{id}", w.ok())
	router.Mount("/mounted", mounted)
	router.With(byID).Mount("/files/{id}", w.ok())
	plain.Handle("GET /plain/{id}", byID(w.ok()))
	router.Handle("/plain/*", plain)
	must(t, httpguard.AuditWalk(router, chi.Walk))
	w.engine = router
	for _, path := range []string{"/with/%d", "/group/%d", "/sub/%d", "/sub/%d/pages", "/mounted/%d", "/files/%d/a", "/plain/%d"} {
		w.expect(t, "7", get(fmt.Sprintf(path, 11), 200, "ok"), get(fmt.Sprintf(path, 21), 403, ""))
	}

	router.Post("/with/{id}", w.ok())
	router.With(func(next http.Handler) http.Handler { return byID(next) }).Get("/wrapped/{id}", w.ok())
	sub.Get("/next/{id}", w.ok())
	mounted.Delete("/{id}", w.ok())
	plain.Handle("PUT /plain/{id}", w.ok())
	w.ran = false
	want := []string{
		"DELETE /mounted/{id}: it has no rule",
		`GET /sub/{id}/next/{id}: its rule reads the path parameter "id", which the route has twice`,
		"GET /wrapped/{id}: it has no rule",
		"POST /with/{id}: it has no rule",
		"PUT /plain/{id}: it has no rule",
	}
	wantFindings(t, httpguard.AuditWalk(router, chi.Walk), want...)
	outer := http.NewServeMux()
	outer.Handle("/", router)
	wantFindings(t, httpguard.AuditWalk(outer, chi.Walk), want...)
	if w.ran {
		t.Error("the audit ran a handler")
	}
}

func TestDemandRuleCatchesWhatTheAuditCannotSee(t *testing.T) {
	w := newHTTPWorld(t)
	secret := func(answer http.ResponseWriter, _ *http.Request) { answer.WriteHeader(http.StatusOK) }
	router, own := chi.NewRouter(), w.guard.NewMux()
	router.Use(w.guard.DemandRule)
	router.Route("/sub", func(sub chi.Router) {
		sub.With(w.guard.Middleware(httpguard.Require(editEpisode, httpguard.Path("id")))).Get("/{id}", w.ok())
		sub.NotFound(secret)
	})
	own.Handle("GET /own/page/", httpguard.Public(), w.ok())
	router.Handle("/own/*", own)
	must(t, httpguard.AuditWalk(router, chi.Walk))
	router.Get("/late", secret)

	w.engine = router
	w.expect(t, "7", get("/sub/11", 200, "ok"), get("/sub/21", 403, ""),
		get("/sub/no/such", 500, ""), get("/late", 500, ""))
	if !strings.Contains(w.log.String(), "GET /late has no rule, but answered 200") {
		t.Errorf("the log holds %q", w.log)
	}
	for path, class := range map[string]int{"/unknown": 4, "/own/page": 3} {
		if got := w.send(get(path, 0, "").request("7")); got.Code/100 != class {
			t.Errorf("%s: got %d", path, got.Code)
		}
	}
}
