package httpauthzen_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/authzen/httpauthzen"
	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/sekishotest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newGuard holds the fixture of the certification scenario's Core levels.
func newGuard(t *testing.T, config httpguard.Config) *httpguard.Guard {
	db := testdb.SQLite(t)
	must(t, db.Exec("CREATE TABLE records (id VARCHAR(20) PRIMARY KEY); INSERT INTO records VALUES ('record-1'), ('record-2')").Error)
	record := matcher.Domain[string]("record", "records")
	authz := sekishotest.New(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{
		sekisho.Define("read", record).Needs("record", "read"),
		sekisho.Define("write", record).Needs("record", "write"),
	}}, `
		p, user:harness, *, decision, Watch
		p, user:alice, *, record, read
		p, user:alice, record:record-1, record, write
		p, user:bob, record:record-1, record, read`)
	return httpguard.New(authz, func(r *http.Request) (string, error) { return r.Header.Get("X-User"), nil }, config)
}

func send(handler http.Handler, user, line, body string) *httptest.ResponseRecorder {
	method, target, _ := strings.Cut(line, " ")
	r := httptest.NewRequest(method, target, strings.NewReader(body))
	r.Header.Set("Content-Type", "application/json")
	r.Header.Set("X-Request-ID", "r1")
	r.Header.Set("X-User", user)
	w := httptest.NewRecorder()
	handler.ServeHTTP(w, r)
	return w
}

func TestTheCoreLevelsOfTheCertificationScenario(t *testing.T) {
	api, err := httpauthzen.Handler("", newGuard(t, httpguard.Config{}), httpauthzen.Config{})
	must(t, err)
	const (
		alice, bob, anyUser = `"subject":{"type":"user","id":"alice"}`, `"subject":{"type":"user","id":"bob"}`, `"subject":{"type":"user"}`
		read, write         = `"action":{"name":"read"}`, `"action":{"name":"write"}`
		first, second       = `"resource":{"type":"record","id":"record-1"}`, `"resource":{"type":"record","id":"record-2"}`
		anyRecord, context  = `"resource":{"type":"record"}`, `"context":{"ip":"192.0.2.1"}`

		yes, no, refused = `{"decision":true}`, `{"decision":false}`, ""
		failed           = `{"evaluations":[{"decision":true},{"decision":false,"context":{"error":{"status":400,`
		users            = `{"page":{"next_token":"","count":2},"results":[{"type":"user","id":"alice"},{"type":"user","id":"bob"}]}`
		records          = `{"page":{"next_token":"","count":2},"results":[{"type":"record","id":"record-1"},{"type":"record","id":"record-2"}]}`
		actions          = `{"page":{"next_token":"","count":2},"results":[{"name":"read"},{"name":"write"}]}`
		nothing          = `"results":[]`
	)
	object := func(members ...string) string { return "{" + strings.Join(members, ",") + "}" }
	items := func(items ...string) string { return `"evaluations":[` + strings.Join(items, ",") + "]" }
	for endpoint, answers := range map[string]map[string]string{
		"evaluation": {
			object(alice, read, first): yes, object(alice, write, first): yes, object(alice, read, second): yes,
			object(bob, read, first): yes, object(bob, write, first): no,
			object(alice, read, first, context, `"later":{"a":1}`):                         yes,
			object(alice, `"action":{"name":"read","properties":{"method":"GET"}}`, first): yes,

			object(read, first): refused, object(alice, first): refused, object(alice, read): refused,
			object(anyUser, read, first): refused, object(alice, read, anyRecord): refused, object(alice, `"action":{}`, first): refused,
			object(`"subject":"alice"`, read, first): refused, object(alice, `"action":{"name":1}`, first): refused,
			"": refused, "{": refused,
		},
		"evaluations": {
			object(bob, first, items(object(read), object(write))):                      object(items(yes, no)),
			object(items(object(alice, read, first), object(bob, write, first))):        object(items(yes, no)),
			object(alice, read, context, items(object(first), object(second, context))): object(items(yes, yes)),
			object(alice, read, first): yes, object(alice, read, first, items()): yes,

			object(alice, read, first, items("{}", object(anyRecord))): failed + `"message":"resource.id is required"`,
			object(alice, read, items(object(first), "{}")):            failed + `"message":"resource is required`,
			object(first, items(object(alice, read), object(alice))):   failed + `"message":"action is required`,
			object(first, items(object(alice, read), object(read))):    failed + `"message":"subject is required`,
		},
		"search/subject": {
			object(anyUser, read, first): users, object(alice, read, first, context): users,
			object(anyUser, read, first, `"page":{"limit":0}`):        users,
			object(anyUser, read, first, `"page":{"limit":1}`):        `"count":1}`,
			object(`"subject":{"type":"robot"}`, read, first):         nothing,
			object(anyUser, read, `"resource":{"type":"x","id":"1"}`): nothing,
			object(anyUser, first):                                    refused, object(anyUser, read, anyRecord): refused,
		},
		"search/resource": {
			object(alice, read, anyRecord): records, object(alice, read, first, context): records,
			object(alice, read, anyRecord, `"page":{"limit":0}`): records,
			object(alice, read, `"resource":{"type":"x"}`):       nothing,
			object(read, anyRecord):                              refused, object(anyUser, read, anyRecord): refused,
		},
		"search/action": {
			object(alice, first, context): actions, object(alice, first, `"page":{"limit":0}`): actions,
			object(`"subject":{"type":"user","id":"nobody"}`, first): nothing,
			object(`"subject":{"type":"robot","id":"1"}`, first):     nothing,
			object(alice): refused, object(anyUser, first): refused,
		},
	} {
		for body, want := range answers {
			got := send(api, "harness", "POST /access/v1/"+endpoint, body)
			right := got.Code == http.StatusBadRequest
			if want != refused {
				right = got.Code == http.StatusOK && strings.Contains(got.Body.String(), want) && got.Header().Get("Content-Type") == "application/json"
			}
			if !right || got.Header().Get("X-Request-ID") != "r1" {
				t.Errorf("%s %s\n got %d %s %v\nwant %s", endpoint, body, got.Code, got.Body, got.Header(), want)
			}
		}
	}
}

func TestA401CarriesTheChallengeAndTheRequestID(t *testing.T) {
	api, err := httpauthzen.Handler("", newGuard(t, httpguard.Config{Challenge: `Bearer realm="pdp"`}), httpauthzen.Config{})
	must(t, err)
	for user, want := range map[string]string{"": `401 Bearer realm="pdp" r1`, "alice": "403  r1"} {
		w := send(api, user, "POST /access/v1/evaluation", "{}")
		if got := fmt.Sprint(w.Code, " ", w.Header().Get("WWW-Authenticate"), " ", w.Header().Get("X-Request-ID")); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTheAPIWorksUnderAnyPrefix(t *testing.T) {
	const wellKnown = "/.well-known/authzen-configuration"
	guard := newGuard(t, httpguard.Config{})
	for prefix, path := range map[string]string{"": "", "/": "", "/pdp/": "/pdp", "/t/{tenant}": "/t/one"} {
		api, err := httpauthzen.Handler(prefix, guard, httpauthzen.Config{})
		must(t, err)
		mux := http.NewServeMux()
		mux.Handle(strings.TrimSuffix(prefix, "/")+"/", api)
		mux.Handle(wellKnown+strings.TrimSuffix(prefix, "/"), api)
		must(t, httpguard.Audit(mux))
		for _, at := range []string{path + wellKnown, wellKnown + path} {
			if got := send(mux, "", "GET https://a.test"+at, "").Body.String(); !strings.Contains(got, `"policy_decision_point":"https://a.test`+path+`"`) {
				t.Errorf("%s: got %s", at, got)
			}
		}
		if got := send(mux, "harness", "POST "+path+"/access/v1/evaluation", "{}"); !strings.Contains(got.Body.String(), "subject is required") {
			t.Errorf("%q: got %d %s", prefix, got.Code, got.Body)
		}
	}
	for _, prefix := range []string{"pdp", "/a/../b", "/{open", "/{rest...}", "/{org}/{stage}"} {
		if _, err := httpauthzen.Handler(prefix, guard, httpauthzen.Config{}); !errors.Is(err, sekisho.ErrMisuse) {
			t.Errorf("%q: got %v", prefix, err)
		}
	}
}
