package authzen_test

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"
	"github.com/google/go-cmp/cmp"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/authzen"
	"github.com/sekisho-go/sekisho/middleware"
	"github.com/sekisho-go/sekisho/sekishotest"
)

var endpoints = []string{"evaluation", "evaluations", "search/subject", "search/resource", "search/action"}

// anyQuestion suits every endpoint.
var anyQuestion = obj(user("7"), act("comic.read"), res("comic", "1"))

func TestOnlyCallersThatHoldThePermissionEverywhereAreAnswered(t *testing.T) {
	s := newService(t, authzen.Config{})
	for _, endpoint := range endpoints {
		for _, c := range []struct {
			caller, body string
			status       int
		}{
			{"shop", anyQuestion, 200},
			{"shop", "{", 400},
			{"", anyQuestion, 401},
			{"7", anyQuestion, 403}, // not even about itself
			{"9", anyQuestion, 403},
			{"local", anyQuestion, 403},
			{"frontend", anyQuestion, 403},
			{"9", "{", 403},
		} {
			r := newRequest(endpoint, c.body)
			r.Header.Set("X-Demo-User", c.caller)
			r.Header.Set("X-Request-ID", "any text; <at> all")
			w := s.send(r)
			if w.Code != c.status || (c.status != 200 && strings.Contains(w.Body.String(), "true")) {
				t.Errorf("%s by %q: got %d %s, want %d", endpoint, c.caller, w.Code, w.Body, c.status)
			}
			if id := w.Header().Get("X-Request-ID"); id != "any text; <at> all" {
				t.Errorf("%s by %q: the request ID came back as %q", endpoint, c.caller, id)
			}
		}
	}
	sekishotest.Audit(t, s.guard, s.engine)
}

func TestTheCallersPermissionCanBeNamed(t *testing.T) {
	s := newService(t, authzen.Config{Object: "comic", Action: "Edit"})
	s.wantRefusal("evaluation", anyQuestion, http.StatusForbidden, "")
	r := newRequest("evaluation", anyQuestion)
	r.Header.Set("X-Demo-User", "9")
	if got := s.send(r).Body.String(); got != yes {
		t.Errorf("got %s", got)
	}
}

func TestBodiesMustBeJSONWithinTheLimit(t *testing.T) {
	s := newService(t, authzen.Config{MaxBody: 200})
	full := anyQuestion + strings.Repeat(" ", 200-len(anyQuestion))
	for _, endpoint := range endpoints {
		s.ok(endpoint, full)
		s.wantRefusal(endpoint, full+" ", http.StatusRequestEntityTooLarge, "201 bytes; the limit is 200")
		chunked := newRequest(endpoint, full+" ")
		chunked.ContentLength = -1
		wantProblem(t, endpoint+" in chunks", s.send(chunked), http.StatusRequestEntityTooLarge, "200")

		for contentType, status := range map[string]int{"": 400, "text/plain": 400, "application/JSON; charset=utf-8": 200} {
			r := newRequest(endpoint, anyQuestion)
			r.Header.Set("Content-Type", contentType)
			if w := s.send(r); w.Code != status {
				t.Errorf("%s as %q: got %d, want %d", endpoint, contentType, w.Code, status)
			}
		}
	}
}

func TestDiscoveryNamesTheURLThatItWasFoundBy(t *testing.T) {
	const wellKnown = "/.well-known/authzen-configuration"
	authz := newService(t, authzen.Config{}).authz
	for _, c := range []struct {
		group, baseURL string
		atHostRoot     bool
		asked, want    string
	}{
		{"", "", false, "http://a.test" + wellKnown, "http://a.test"},
		{"", "", true, "https://a.test:8443" + wellKnown, "https://a.test:8443"},
		{"", "https://b.test/", false, "http://a.test" + wellKnown, "https://b.test"},
		{"/pdp", "", false, "https://a.test/pdp" + wellKnown, "https://a.test/pdp"},
		{"/pdp/", "", true, "https://a.test" + wellKnown + "/pdp", "https://a.test/pdp"},
		{"/t/:tenant", "", true, "https://a.test" + wellKnown + "/t/one", "https://a.test/t/one"},
	} {
		s := &service{t: t, engine: gin.New(), guard: middleware.New(authz, identify, middleware.Config{})}
		config := authzen.Config{BaseURL: c.baseURL}
		if c.atHostRoot {
			config.WellKnown = &s.engine.RouterGroup
		}
		if err := authzen.Mount(s.engine.Group(c.group), s.guard, config); err != nil {
			t.Fatal(err)
		}
		sekishotest.Audit(t, s.guard, s.engine)

		r := httptest.NewRequest(http.MethodGet, c.asked, nil)
		r.Header.Set("X-Request-ID", "r1")
		w := s.send(r)
		got := decode[map[string]string](t, w.Body.String())
		if diff := cmp.Diff(map[string]string{
			"policy_decision_point":       c.want,
			"access_evaluation_endpoint":  c.want + "/access/v1/evaluation",
			"access_evaluations_endpoint": c.want + "/access/v1/evaluations",
			"search_subject_endpoint":     c.want + "/access/v1/search/subject",
			"search_resource_endpoint":    c.want + "/access/v1/search/resource",
			"search_action_endpoint":      c.want + "/access/v1/search/action",
		}, got); diff != "" {
			t.Fatalf("%s (-want +got):\n%s", c.asked, diff)
		}
		h := w.Header()
		if h.Get("Content-Type") != "application/json" || h.Get("X-Request-ID") != "r1" || (h.Get("Cache-Control") == "no-store") != (c.baseURL == "") {
			t.Errorf("%s: the headers are %v", c.asked, h)
		}
		ask := httptest.NewRequest(http.MethodPost, got["access_evaluation_endpoint"], strings.NewReader(anyQuestion))
		ask.Header = newRequest("", "").Header
		if body := s.send(ask).Body.String(); body != yes {
			t.Errorf("%s answers %s", ask.URL, body)
		}
	}
}

func TestABadConfigMountsNothing(t *testing.T) {
	guard := middleware.New(sekishotest.New(t, nil, sekisho.Config{}, ""), identify, middleware.Config{})
	engine := gin.New()
	for _, config := range []authzen.Config{
		{Object: "decision"},
		{MaxBody: -1},
		{MaxEvaluations: -1},
		{MaxPage: -1},
		{BaseURL: "a.test"},
		{BaseURL: "https://a.test/?"},
		{BaseURL: "https://me:secret@a.test"},
		{WellKnown: engine.Group("/api")},
	} {
		if err := authzen.Mount(&engine.RouterGroup, guard, config); !errors.Is(err, sekisho.ErrMisuse) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%+v: got %v", config, err)
		}
	}
	for _, err := range []error{authzen.Mount(nil, guard, authzen.Config{}), authzen.Mount(&engine.RouterGroup, nil, authzen.Config{})} {
		if !errors.Is(err, sekisho.ErrMisuse) {
			t.Errorf("with a nil argument: got %v", err)
		}
	}
	if routes := engine.Routes(); len(routes) > 0 {
		t.Errorf("routes were registered: %v", routes)
	}
}

func FuzzNoBodyGetsAnAllowForAStrangerOrAServerError(f *testing.F) {
	db := newService(f, authzen.Config{}).db
	// Nobody but the caller holds anything here, so every true is wrong.
	authz := sekishotest.New(f, db, sekisho.Config{Operations: operations}, "p, user:shop, *, decision, Watch\np, editor, *, comic, Edit")
	s := mount(f, authz, middleware.Config{}, authzen.Config{AllowBareActions: true})
	f.Add(obj(user("editor"), act("Edit"), res("comic", "1"), `"page":{"limit":1,"token":""}`))
	f.Add(obj(user("7"), change("comic.update", `{"department_id":2}`), res("comic", "1"), items("{}", obj(user("8"))), `"options":{"evaluations_semantic":"execute_all"}`))
	f.Fuzz(func(t *testing.T, body string) {
		for _, endpoint := range endpoints {
			w := s.post(endpoint, body)
			if got := w.Body.String(); w.Code >= 500 || strings.Contains(got, `"decision":true`) || strings.Contains(got, `"results":[{`) {
				t.Fatalf("%s: got %d %s", endpoint, w.Code, got)
			}
		}
	})
}
