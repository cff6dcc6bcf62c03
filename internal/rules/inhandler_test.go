package rules_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/sekisho-go/sekisho/internal/base/hostctx"
	"github.com/sekisho-go/sekisho/internal/suites/both"
)

func TestAHandlerThatForgetsItsCheckCannotSucceed(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		w.routes = w.routes.Group("", func(c *both.Context) { c.Header("X-Request-Id", "1") })
		for name, handler := range map[string]both.Handler{
			"json":     func(c *both.Context) { c.JSON(200, "secret") },
			"string":   func(c *both.Context) { _, _ = io.WriteString(c.Writer(), "secret") },
			"silence":  func(*both.Context) {},
			"status":   func(c *both.Context) { c.Status(204) },
			"redirect": func(c *both.Context) { c.Redirect(302, "/secret") },
			"flush":    func(c *both.Context) { _ = http.NewResponseController(c.Writer()).Flush(); c.String(200, "secret") },
			"hijack":   func(c *both.Context) { _, _, _ = http.NewResponseController(c.Writer()).Hijack() },
			"late": func(c *both.Context) {
				c.String(200, "secret")
				hostctx.Mark(c.Request().Context())
				c.String(200, "secret")
			},
			"unrun": func(c *both.Context) {
				_ = editEpisode.Scope(c, w.authz, "user:7")
				c.String(200, "secret")
			},
			"elsewhere": func(c *both.Context) {
				must(t, editEpisode.Authorize(context.Background(), w.authz, "user:7", 11))
				c.String(200, "secret")
			},
		} {
			w.routes.GET("/"+name, both.InHandler(), func(c *both.Context) { c.Header("ETag", "secret") }, handler)
			c := call{"GET /" + name, "", "", 500, ""}
			got := w.send(c.request("7"))
			w.judge(t, c, got)
			header := got.Result().Header
			if header.Get("ETag") != "" || header.Get("Location") != "" || header.Get("X-Request-Id") != "1" {
				t.Errorf("%s: the headers are %v", name, header)
			}
			if !strings.Contains(w.log.String(), "GET /"+name+" is marked InHandler") {
				t.Errorf("%s: the log does not name the route", name)
			}
		}
	})
}

func TestAnyCheckUnderTheRequestsContextCounts(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		nested := w.routes.Group("/nested", both.InHandler())
		for name, check := range map[string]func(*both.Context) error{
			"handler": func(c *both.Context) error { return editEpisode.Authorize(c, w.authz, "user:7", 11) },
			"request": func(c *both.Context) error {
				return editEpisode.Authorize(c.Request().Context(), w.authz, "user:7", 11)
			},
			"derived": func(c *both.Context) error {
				ctx, cancel := context.WithTimeout(c, time.Minute)
				defer cancel()
				_, err := w.authz.Enforce(ctx, "user:7", "episode:11", "episode", "Edit")
				return err
			},
			"filter": func(c *both.Context) error { _, err := editEpisode.Filter(c, w.authz, "user:7", 11, 21); return err },
			"scope": func(c *both.Context) error {
				return w.db.Table("episodes").Scopes(editEpisode.Scope(c, w.authz, "user:7")).Count(new(int64)).Error
			},
			"mark": func(c *both.Context) error { hostctx.Mark(c.Request().Context()); return nil },
		} {
			handler := func(c *both.Context) { must(t, check(c)) }
			w.routes.GET("/"+name, both.InHandler(), handler, w.ok())
			nested.GET("/"+name, both.InHandler(), handler, w.ok())
			w.expect(t, "7", call{"GET /" + name, "", "", 200, `"ok"`}, call{"GET /nested/" + name, "", "", 200, `"ok"`})
			w.expect(t, "", call{"GET /" + name, "", "", 401, ""})
		}
	})
}

func TestAnEarlierRuleDoesNotStandInForTheHandlersCheck(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		group := w.routes.Group("", both.RequireEverywhere("comic", "Edit"))
		group.GET("/", both.InHandler(), func(c *both.Context) { c.String(200, "secret") })
		w.expect(t, "1", call{"GET /", "", "", 500, ""})
	})
}

func recovering(answer func(c *both.Context, cause any)) both.Handler {
	return func(c *both.Context) {
		defer func() {
			if cause := recover(); cause != nil {
				answer(c, cause)
			}
		}()
		c.Next()
	}
}

func TestOnlyACheckedHandlerCanTakeTheConnection(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		done := make(chan struct{}, 1)
		w.routes.Group("", func(c *both.Context) { c.Next(); done <- struct{}{} }).GET("/", both.InHandler(), func(c *both.Context) {
			if c.Query("check") != "" {
				_ = editEpisode.Authorize(c, w.authz, "user:7", 11)
			}
			if conn, _, err := http.NewResponseController(c.Writer()).Hijack(); err == nil {
				defer conn.Close()
				_, _ = io.WriteString(conn, "HTTP/1.1 202 Accepted\r\nContent-Length: 0\r\n\r\n")
			}
		})
		server := httptest.NewServer(w.engine)
		defer server.Close()
		for query, want := range map[string]int{"/?check=yes": 202, "/": 500} {
			req, err := http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL+query, nil)
			must(t, err)
			req.Header.Set("X-User", "7")
			req.Close = true
			response, err := server.Client().Do(req)
			must(t, err)
			must(t, response.Body.Close())
			if <-done; response.StatusCode != want {
				t.Errorf("%s: got %d, want %d", query, response.StatusCode, want)
			}
		}
	})
}

func TestAHandlerMayRefuseOrPanicBeforeItsCheck(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		refuse := func(c *both.Context) { w.guard.Refuse(c, &both.Problem{Status: http.StatusTeapot}) }
		w.routes = w.routes.Group("", recovering(func(c *both.Context, _ any) { refuse(c) }))
		w.routes.GET("/refuse", both.InHandler(), refuse)
		w.routes.GET("/panic", both.InHandler(), func(*both.Context) { panic("oops") })
		w.expect(t, "7", call{"GET /refuse", "", "", 418, ""}, call{"GET /panic", "", "", 418, ""})
	})
}

func TestACheckedHandlerCanStream(t *testing.T) {
	eachRouter(t, func(t *testing.T, on both.Router) {
		w := newWorld(t, on, both.Config{})
		w.routes.GET("/", both.InHandler(), func(c *both.Context) {
			if editEpisode.Authorize(c, w.authz, "user:7", 11) == nil && http.NewResponseController(c.Writer()).SetWriteDeadline(time.Time{}) == nil {
				c.String(http.StatusOK, "first")
				_ = http.NewResponseController(c.Writer()).Flush()
				<-c.Request().Context().Done()
			}
		})
		server := httptest.NewServer(w.engine)
		defer server.Close()
		req, err := http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL, nil)
		must(t, err)
		req.Header.Set("X-User", "7")
		response, err := server.Client().Do(req)
		must(t, err)
		defer response.Body.Close()
		if got, err := io.ReadAll(io.LimitReader(response.Body, 5)); string(got) != "first" {
			t.Errorf("read %q, %v while the handler was still running", got, err)
		}
	})
}
