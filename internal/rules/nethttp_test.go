package rules_test

import (
	"bytes"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/go-chi/chi/v5"
	chimiddleware "github.com/go-chi/chi/v5/middleware"

	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/internal/suites/both"
)

// httpWorld is for what only net/http has.
type httpWorld struct {
	*world
	guard *httpguard.Guard
}

func newHTTPWorld(t *testing.T) *httpWorld {
	w := newWorld(t, both.ServeMux, both.Config{})
	return &httpWorld{w, w.guard.HTTP}
}

// say is a handler that notes that it ran, and answers with a text.
func (w *httpWorld) say(text func(*http.Request) string) http.HandlerFunc {
	return func(answer http.ResponseWriter, r *http.Request) {
		w.ran = true
		_, _ = io.WriteString(answer, text(r))
	}
}

func (w *httpWorld) ok() http.HandlerFunc { return w.say(func(*http.Request) string { return "ok" }) }

// mistypedCalls have JSON that a decoder reads, under a type that says otherwise.
func mistypedCalls() []call {
	const post, other = "POST /query?id=11", `{"id":[21]}`
	return []call{
		{post, "", other, 400, "ambiguous"},
		{post, "text/plain", " " + other, 400, "ambiguous"},
		{post, "application/yaml", other, 400, "ambiguous"},
		{post, "multipart/form-data", other, 400, "ambiguous"},
		{post, "multipart/mixed; boundary=b", parts("id=21"), 400, "ambiguous"},
		{post, "application/atom+xml", "<a><id>21</id></a>", 400, "ambiguous"},
		{post, asForm, other, 400, "starts like JSON"},
		{post, asXML, other + "<a/>", 400, "starts like JSON"},
		{post, asMultipart, strings.Repeat("\r\n", 5000) + other + "\r\n" + parts("note=x"), 400, "starts like JSON"},
		{post, "text/plain", `{"id":[11]}`, 200, "[11]"},
	}
}

func TestAHandlerThatIgnoresTheContentTypeReadsNoOtherID(t *testing.T) {
	for _, on := range []both.Router{both.ServeMux, both.Chi} {
		sourceWorld(t, on, both.Config{}).expect(t, "7", mistypedCalls()...)
	}
}

func TestFormValueGivesACheckedID(t *testing.T) {
	w := newHTTPWorld(t)
	mux, formValue := w.guard.NewMux(), w.say(func(r *http.Request) string { return r.FormValue("id") })
	mux.Handle("/query", httpguard.Require(editEpisode, httpguard.Query("id")), formValue)
	mux.Handle("POST /form", httpguard.Require(editEpisode, httpguard.Form("id")), formValue)
	w.engine = mux
	w.expect(t, "7",
		call{"POST /query?id=11", asForm, "id=21", 400, "ambiguous"},
		call{"PATCH /query?id=11", asForm + "; broken", "id=21", 400, ""},
		call{"POST /query?id=11", asMultipart, parts("id=21"), 400, "ambiguous"},
		call{"DELETE /query?id=11", asForm, "id=21", 200, "11"},
		call{"POST /query?id=11", asForm, "id=11", 200, "11"},
		call{"POST /form?id=21", asMultipart, parts("id=11"), 400, "ambiguous"},
		call{"POST /form", asMultipart, parts("id=11"), 200, "11"},
	)
}

func TestAPathValueHasOneReadingOrIsRefused(t *testing.T) {
	w := newHTTPWorld(t)
	// User 7 has named a tag so that it decodes to another comic's.
	must(t, w.db.Exec("INSERT INTO tags VALUES ('%73tars', 1), ('100%', 1), ('a/b', 1)").Error)
	value := func(name string) http.Handler {
		return w.guard.Handler(httpguard.Require(editTag, httpguard.Path(name)), w.say(func(r *http.Request) string { return r.PathValue(name) }))
	}
	common := []call{
		get("/one/ninja", 200, "ninja"), get("/one/100%25", 200, "100%"), get("/one/%2573tars", 400, "still holds an escape"),
		get("/rest/a/b", 200, "a/b"), get("/rest/ninja/", 403, ""), get("/rest/", 400, ""),
	}

	mux := http.NewServeMux()
	mux.Handle("GET /one/{id}", value("id"))
	mux.Handle("GET /rest/{path...}", value("path"))
	must(t, httpguard.Audit(mux))
	w.engine = mux
	w.expect(t, "7", append(common, get("/one/%73tars", 403, ""), get("/one/a%2Fb", 200, "a/b"), get("/rest/a%2Fb", 200, "a/b"))...)

	router := chi.NewRouter()
	router.Method(http.MethodGet, "/one/{id:[^/]{1,20}}", value("id"))
	router.Method(http.MethodGet, "/rest/*", value("*"))
	must(t, httpguard.AuditWalk(router, chi.Walk))
	w.engine = router
	w.expect(t, "7", append(common, get("/one/%73tars", 400, "still holds an escape"), get("/one/a%2Fb", 400, "still holds an escape"))...)

	w.engine = http.HandlerFunc(func(answer http.ResponseWriter, r *http.Request) {
		r.URL.RawPath = "" // chi then matches the decoded path
		router.ServeHTTP(answer, r)
	})
	w.expect(t, "7", append(common, get("/one/%73tars", 403, ""), get("/one/ninj%61", 200, "ninja"))...)
}

func TestARouterNeedOnlySetPathValues(t *testing.T) {
	w := newHTTPWorld(t)
	guarded := w.guard.Handler(httpguard.Require(editEpisode, httpguard.Path("id")), w.ok())
	w.engine = http.HandlerFunc(func(answer http.ResponseWriter, r *http.Request) {
		r.SetPathValue("id", r.URL.Path[1:])
		guarded.ServeHTTP(answer, r)
	})
	w.expect(t, "7", get("/11", 200, "ok"), get("/21", 403, ""), get("/", 500, ""))
}

func TestARuleBeforeChisRoutingLetsNothingThrough(t *testing.T) {
	w, router := newHTTPWorld(t), chi.NewRouter()
	router.Use(w.guard.Middleware(httpguard.Require(editEpisode, httpguard.Path("id"))))
	router.Get("/{id}", w.ok())
	w.engine = router
	if w.expect(t, "1", get("/11", 500, "")); !strings.Contains(w.log.String(), "which the route lacks") {
		t.Errorf("the log holds %q", w.log)
	}
}

func TestAForgottenCheckIsABare500WhateverWrapsAnHTTPWriter(t *testing.T) {
	w := newHTTPWorld(t)
	wrappers := map[string]func(http.Handler) http.Handler{
		"none":     func(next http.Handler) http.Handler { return next },
		"timeout":  func(next http.Handler) http.Handler { return http.TimeoutHandler(next, time.Minute, "") },
		"compress": chimiddleware.Compress(1),
		"counting": func(next http.Handler) http.Handler {
			return http.HandlerFunc(func(answer http.ResponseWriter, r *http.Request) {
				next.ServeHTTP(chimiddleware.NewWrapResponseWriter(answer, r.ProtoMajor), r)
			})
		},
	}
	secret := func(answer http.ResponseWriter) { _, _ = io.WriteString(answer, "secret") }
	handlers := map[string]func(http.ResponseWriter){
		"write":   secret,
		"silence": func(http.ResponseWriter) {},
		"status":  func(answer http.ResponseWriter) { answer.WriteHeader(http.StatusNoContent) },
		"copy": func(answer http.ResponseWriter) {
			_, _ = io.Copy(answer, io.LimitReader(strings.NewReader("secret"), 6))
		},
		"flush": func(answer http.ResponseWriter) { _ = http.NewResponseController(answer).Flush(); secret(answer) },
		"recopy": func(answer http.ResponseWriter) {
			secret(answer)
			_, _ = io.Copy(answer, io.LimitReader(strings.NewReader("secret"), 6))
		},
		"trailer": func(answer http.ResponseWriter) {
			secret(answer)
			answer.Header().Set(http.TrailerPrefix+"X-Late", "secret")
		},
	}
	for before, outer := range wrappers {
		for after, inner := range wrappers {
			for name, handler := range handlers {
				w.engine = outer(w.guard.Handler(httpguard.InHandler(), inner(http.HandlerFunc(func(answer http.ResponseWriter, r *http.Request) {
					if r.URL.Path == "/checked" {
						_ = editEpisode.Authorize(r.Context(), w.authz, "user:7", 11)
					}
					answer.Header().Set("ETag", "secret")
					handler(answer)
				}))))
				c := get("/"+before+"/"+after+"/"+name, 500, "")
				got := w.send(c.request("7"))
				w.judge(t, c, got)
				var sent bytes.Buffer
				must(t, got.Result().Header.Write(&sent))
				must(t, got.Result().Trailer.Write(&sent))
				if strings.Contains(sent.String(), "secret") {
					t.Errorf("%s: the headers are %q", c.line, &sent)
				}
				if got := w.send(get("/checked", 0, "").request("7")); got.Code >= 300 || got.Header().Get("ETag") != "secret" {
					t.Errorf("%s, after a check: got %d %v", c.line, got.Code, got.Header())
				}
			}
		}
	}
}

// hintRecorder keeps the headers of each 103.
type hintRecorder struct {
	*httptest.ResponseRecorder
	hints []http.Header
}

func (r *hintRecorder) WriteHeader(status int) {
	if status == http.StatusEarlyHints {
		r.hints = append(r.hints, maps.Clone(r.Header()))
	} else {
		r.ResponseRecorder.WriteHeader(status)
	}
}

func TestEarlyHintsWaitForTheCheck(t *testing.T) {
	w, got := newHTTPWorld(t), &hintRecorder{ResponseRecorder: httptest.NewRecorder()}
	w.guard.Handler(httpguard.InHandler(), http.HandlerFunc(func(answer http.ResponseWriter, r *http.Request) {
		answer.Header().Set("Link", "secret")
		answer.WriteHeader(http.StatusEarlyHints)
		_ = editEpisode.Authorize(r.Context(), w.authz, "user:7", 11)
		answer.Header().Set("Link", "checked")
		answer.WriteHeader(http.StatusEarlyHints)
		answer.WriteHeader(http.StatusCreated)
	})).ServeHTTP(got, get("/", 0, "").request("7"))
	if got.Code != http.StatusCreated || len(got.hints) != 1 || got.hints[0].Get("Link") != "checked" {
		t.Errorf("got %d after the hints %v", got.Code, got.hints)
	}
}

func TestARenderedBodyHasTheProblemsStatus(t *testing.T) {
	w := sourceWorld(t, both.ServeMux, both.Config{Render: func(c *both.Context, _ *both.Problem) { _, _ = io.WriteString(c.Writer(), "no") }})
	if got := w.send(get("/path/21", 0, "").request("7")); got.Code != http.StatusForbidden || got.Body.String() != "no" {
		t.Errorf("got %d %s", got.Code, got.Body)
	}
}

func TestAHandlersUploadsAreRemoved(t *testing.T) {
	w, folder := newHTTPWorld(t), t.TempDir()
	t.Setenv("TMPDIR", folder)
	files := func() int {
		entries, err := os.ReadDir(folder)
		must(t, err)
		return len(entries)
	}
	w.engine = w.guard.Handler(httpguard.SignedIn(), w.say(func(r *http.Request) string {
		must(t, r.ParseMultipartForm(1))
		return strings.Repeat("file", files())
	}))
	if w.expect(t, "7", call{"POST /", asMultipart, parts("@page=large"), 200, "file"}); files() != 0 {
		t.Error("the upload is still on the disk")
	}
}
