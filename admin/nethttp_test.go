package admin_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/admin/httpadmin"
	"github.com/sekisho-go/sekisho/httpguard"
)

func answerOf(handler http.Handler, user, method, target, body string) string {
	request, got := httptest.NewRequest(method, target, strings.NewReader(body)), httptest.NewRecorder()
	request.Header.Set("X-User", user)
	handler.ServeHTTP(got, request)
	return fmt.Sprint(got.Code, " ", got.Header(), " ", got.Body)
}

func TestBothConfigsHaveTheSameFields(t *testing.T) {
	names := func(config reflect.Type) (names []string) {
		for field := range config.Fields() {
			names = append(names, field.Name)
		}
		return names
	}
	same(t, "the fields", names(reflect.TypeFor[httpadmin.Config]()), names(reflect.TypeFor[admin.Config]()))
}

func TestThePlainHandlerAnswersAsGinDoesUnderAnyPrefix(t *testing.T) {
	s := newSite(t, setup{})
	guard := httpguard.New(s.authz, func(r *http.Request) (string, error) { return r.Header.Get("X-User"), nil }, httpguard.Config{})
	handler := func(prefix string) http.Handler {
		page, err := httpadmin.Handler(prefix, guard, httpadmin.Config{})
		must(t, err)
		return page
	}
	atRoot, mux, router := handler(""), http.NewServeMux(), chi.NewRouter()
	mux.Handle("/t/{tenant}/rights/", handler("/t/{tenant}/rights/"))
	router.Route("/staff", func(staff chi.Router) { staff.Handle("/policy/*", handler("/staff/policy")) })
	must(t, errors.Join(httpguard.Audit(mux), httpguard.AuditWalk(router, chi.Walk)))

	type call struct{ method, path, body string }
	calls := []call{
		{"GET", "/?lang=ja", ""},
		{"GET", "/policy-page/js/main.js", ""},
		{"GET", "/api/rows?lang=ja&limit=0", ""},
		{"POST", "/api/changes", `{"dry_run":true,"add":[["g","user:9","editor","comic:1"]]}`},
		{"POST", "/api/history/x/undo", ""},
	}
	for _, route := range s.engine.Routes() {
		path := strings.NewReplacer("/admin", "", ":revision", "999", "*file", "none.js").Replace(route.Path)
		calls = append(calls, call{route.Method, path, ""})
	}
	statuses := map[string]bool{}
	for _, user := range []string{"root", "stranger", ""} {
		for _, c := range calls {
			want := answerOf(s.engine, user, c.method, "/admin"+c.path, c.body)
			statuses[want[:3]] = true
			for prefix, plain := range map[string]http.Handler{"": atRoot, "/t/one/rights": mux, "/staff/policy": router} {
				if got := answerOf(plain, user, c.method, prefix+c.path, c.body); got != want {
					t.Errorf("%s %s%s as %q\n got %.500s\nwant %.500s", c.method, prefix, c.path, user, got, want)
				}
			}
		}
	}
	same(t, "the statuses that were compared", statuses, map[string]bool{"200": true, "303": true, "400": true, "401": true, "403": true, "404": true})

	if got := answerOf(router, "root", "GET", "/staff/policy/", ""); !strings.Contains(got, "Content-Security-Policy") {
		t.Errorf("the page came as %.300s", got)
	}
	for _, prefix := range []string{"admin", "/{revision}"} {
		if _, err := httpadmin.Handler(prefix, guard, httpadmin.Config{}); !errors.Is(err, sekisho.ErrMisuse) {
			t.Errorf("%q: got %v", prefix, err)
		}
	}
}
