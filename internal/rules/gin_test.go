package rules_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/suites/both"
	"github.com/sekisho-go/sekisho/middleware"
)

// ginWorld is for what only Gin has.
type ginWorld struct {
	*world
	engine *gin.Engine
	guard  *middleware.Guard
	routes *middleware.Routes
}

func newGinWorld(t *testing.T) *ginWorld {
	w := newWorld(t, both.Gin, both.Config{})
	engine := w.engine.(*gin.Engine)
	return &ginWorld{w, engine, w.guard.Gin, w.guard.Gin.Routes(&engine.RouterGroup)}
}

func (w *ginWorld) ok() gin.HandlerFunc {
	return func(c *gin.Context) {
		w.ran = true
		c.JSON(http.StatusOK, "ok")
	}
}

func TestTheAuditNamesExactlyTheUnguardedRoutes(t *testing.T) {
	w := newGinWorld(t)
	byID := middleware.Require(editEpisode, middleware.Path("id"))
	w.routes.GET("/", middleware.Public(), w.ok())
	w.routes.Group("/api").PUT("/episodes/:id/", byID, w.ok())
	w.routes.Handle("REPORT", `/episodes\:list`, middleware.InHandler(), w.ok())
	w.engine.GET("/plain/:id", w.guard.Handler(byID), w.ok())
	w.engine.Group("/assets", w.guard.Handler(middleware.Public())).Static("/", t.TempDir())
	other := middleware.New(w.authz, func(*gin.Context) (string, error) { return "", nil }, middleware.Config{})
	other.Routes(&w.engine.RouterGroup).GET("/other/:id", byID, w.ok())
	must(t, w.guard.Audit(w.engine))

	staff := w.engine.Group("/staff")
	staff.GET("/early", w.ok())
	staff.Use(w.guard.Handler(middleware.RequireEverywhere("comic", "Edit")))
	staff.GET("/late", w.ok())
	w.engine.POST("/plain/:id", w.ok())
	w.engine.GET("/backwards/:id", w.ok(), w.guard.Handler(byID))
	w.guard.Routes(&gin.New().RouterGroup).GET("/twin", middleware.Public(), w.ok())
	w.engine.GET("/twin", w.ok())

	err := w.guard.Audit(w.engine)
	if !errors.Is(err, sekisho.ErrMisuse) {
		t.Fatalf("got %v", err)
	}
	want := []string{"GET /backwards/:id: its rule comes last", "GET /staff/early: it has no rule", "GET /twin: it has no rule", "POST /plain/:id: it has no rule"}
	got := strings.Split(err.Error(), "\n  ")[1:]
	if len(got) != len(want) {
		t.Fatalf("got %v", err)
	}
	for i := range want {
		if !strings.HasPrefix(got[i], want[i]) {
			t.Errorf("got %q, want %q", got[i], want[i])
		}
	}
	if w.ran {
		t.Error("the audit ran a handler")
	}
}

// This one earns its keep under the race detector.
func TestHandlersMayPassTheirGinContext(t *testing.T) {
	w := newGinWorld(t)
	w.engine.ContextWithFallback = true
	w.routes.GET("/", middleware.InHandler(), func(c *gin.Context) {
		subject, _ := w.guard.Subject(c)
		if err := editEpisode.Authorize(c, w.authz, subject, 11); err != nil {
			w.guard.Refuse(c, err)
		}
	})
	var group sync.WaitGroup
	for user, want := range map[string]int{"1": 200, "7": 200, "2": 403, "3": 403} {
		group.Go(func() {
			for range 50 {
				ctx, cancel := context.WithCancel(t.Context())
				got := httptest.NewRecorder()
				w.engine.ServeHTTP(got, call{line: "GET /"}.request(user).WithContext(ctx))
				cancel()
				if got.Code != want {
					t.Errorf("user %s got %d, want %d", user, got.Code, want)
				}
			}
		})
	}
	group.Wait()
}

func TestGinsStatusCountsUntilItIsSent(t *testing.T) {
	w := newGinWorld(t)
	w.routes.GET("/mended", middleware.InHandler(), func(c *gin.Context) { c.Status(400); c.String(200, "secret") })
	w.routes.GET("/hijack", middleware.InHandler(), func(c *gin.Context) { c.Status(400); _, _, _ = c.Writer.Hijack() })
	w.expect(t, "7", get("/mended", 500, ""), get("/hijack", 500, ""))
}

func TestAGinRouteCannotHaveTheRulesParameterTwice(t *testing.T) {
	w := newGinWorld(t)
	w.routes.GET("/:id/:id", middleware.Require(editEpisode, middleware.Path("id")), w.ok())
	if err := w.guard.Audit(w.engine); err == nil || !strings.Contains(err.Error(), "has twice") {
		t.Errorf("got %v", err)
	}
	w.expect(t, "1", get("/11/11", 500, ""))
}

func TestAChallengeThatIdentifySetsIsKept(t *testing.T) {
	w := newGinWorld(t)
	guard := middleware.New(w.authz, func(c *gin.Context) (string, error) {
		c.Header("WWW-Authenticate", `Bearer error="invalid_token"`)
		return "", nil
	}, middleware.Config{})
	w.engine.GET("/", guard.Handler(middleware.SignedIn()), w.ok())
	if got := w.send(get("/", 0, "").request("")).Header().Values("WWW-Authenticate"); !slices.Equal(got, []string{`Bearer error="invalid_token"`}) {
		t.Errorf("got %q", got)
	}
}
