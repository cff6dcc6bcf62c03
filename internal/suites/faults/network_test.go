package faults

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/Shopify/toxiproxy/v2"
	"github.com/gin-gonic/gin"
	"github.com/rs/zerolog"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/middleware"
)

// route serves one protected route, and returns the status that a user gets from it.
func route(t *testing.T, authz *sekisho.Authorizer) func(user string) int {
	gin.SetMode(gin.TestMode)
	engine := gin.New()
	guard := middleware.New(authz, func(c *gin.Context) (string, error) { return c.GetHeader("User"), nil }, middleware.Config{})
	guard.Routes(engine.Group("/")).GET("/:id", middleware.Require(edit, middleware.Path("id")), func(c *gin.Context) { c.Status(http.StatusOK) })
	return func(user string) int {
		request, response := httptest.NewRequest(http.MethodGet, "/11", nil), httptest.NewRecorder()
		request.Header.Set("User", user)
		engine.ServeHTTP(response, request)
		if body := response.Body.String(); strings.Contains(body, "127.0.0.1") || strings.Contains(body, "episodes") {
			t.Errorf("internals in the body: %s", body)
		}
		return response.Code
	}
}

// recovers waits for the instance to come back, and demands that it never allows the revoked user meanwhile.
func recovers(t *testing.T, authz *sekisho.Authorizer, status func(string) int, revoked, granted string) {
	t.Helper()
	eventually(t, "the instance recovered", func() bool {
		code := status(revoked)
		if code != http.StatusForbidden && code != http.StatusServiceUnavailable {
			t.Fatalf("the revoked user got %d", code)
		}
		return code == http.StatusForbidden && status(granted) == http.StatusOK && authz.Ready(t.Context()) == nil
	})
}

func failsClosed(t *testing.T, authz *sekisho.Authorizer, status func(string) int, user string) {
	t.Helper()
	if code := status(user); code != http.StatusServiceUnavailable {
		t.Errorf("got %d, want 503", code)
	}
	if err := authz.Ready(t.Context()); !errors.Is(err, sekisho.ErrUnavailable) {
		t.Errorf("Ready says %v", err)
	}
}

func handOver(from, to string) sekisho.Change {
	return sekisho.Change{Remove: bothComics(sekisho.User(from)), Add: append(bothComics(sekisho.User(to)), editorsEdit)}
}

func TestANetworkFaultIsA503AndThenPasses(t *testing.T) {
	// A check that outwaited its deadline would get its answer through "slow", and never return from "silent".
	faults := []struct{ name, toxic string }{
		{"down", ""},
		{"slow", `{"type": "latency", "attributes": {"latency": 3000}}`},
		{"silent", `{"type": "timeout", "attributes": {"timeout": 0}}`},
		{"cut in the answer", `{"type": "limit_data", "attributes": {"bytes": 12}}`},
		{"cut in the query", `{"type": "limit_data", "stream": "upstream", "attributes": {"bytes": 8}}`},
	}
	onServers(t, func(t *testing.T, direct string) {
		t.Parallel()
		db := testdb.Open(t, direct)
		createManga(t, db)
		writer := start(t, db, sekisho.Config{Timeout: patience})

		address, err := url.Parse(direct)
		must(t, err)
		proxy := toxiproxy.NewProxy(toxiproxy.NewServer(toxiproxy.NewMetricsContainer(nil), zerolog.Nop()), "db", "127.0.0.1:0", address.Host)
		must(t, proxy.Start())
		t.Cleanup(proxy.Stop)
		address.Host = proxy.Listen
		authz := start(t, testdb.Open(t, address.String()), sekisho.Config{Timeout: 500 * time.Millisecond})
		status := route(t, authz)

		previous := "first"
		_, err = writer.Apply(t.Context(), handOver("nobody", previous))
		must(t, err)
		recovers(t, authz, status, "nobody", previous)
		for _, f := range faults {
			t.Log(f.name)
			if f.toxic == "" {
				proxy.Stop()
			} else {
				_, err := proxy.Toxics.AddToxicJson(strings.NewReader(f.toxic))
				must(t, err)
			}
			failsClosed(t, authz, status, previous)
			// An instance that is cut off may hold a lock until its connection ends, which Stop sees to.
			proxy.Stop()
			proxy.Toxics.ResetToxics(t.Context())
			_, err := writer.Apply(t.Context(), handOver(previous, f.name))
			must(t, err)
			failsClosed(t, authz, status, previous)

			must(t, proxy.Start())
			recovers(t, authz, status, previous, f.name)
			previous = f.name
		}
	})
}
