package rules_test

import (
	"bytes"
	"cmp"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/gin-contrib/timeout"
	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/middleware"
)

// eagerWriter sends a status as soon as it is given one, as net/http does.
type eagerWriter struct{ gin.ResponseWriter }

func (w eagerWriter) WriteHeader(status int) {
	if w.ResponseWriter.WriteHeader(status); status > 0 {
		w.WriteHeaderNow()
	}
}

// bufferedWriter keeps the body and the last status to itself, as caches do.
type bufferedWriter struct {
	gin.ResponseWriter
	status int
	body   bytes.Buffer
}

func (w *bufferedWriter) WriteHeader(status int)               { w.status = cmp.Or(max(status, 0), w.status) }
func (w *bufferedWriter) WriteHeaderNow()                      {}
func (w *bufferedWriter) Flush()                               {}
func (w *bufferedWriter) Write(data []byte) (int, error)       { return w.body.Write(data) }
func (w *bufferedWriter) WriteString(text string) (int, error) { return w.body.WriteString(text) }

func buffering(c *gin.Context) {
	buffer := &bufferedWriter{ResponseWriter: c.Writer}
	c.Writer = buffer
	c.Next()
	c.Writer = buffer.ResponseWriter
	c.Writer.WriteHeader(cmp.Or(buffer.status, http.StatusOK))
	_, _ = c.Writer.Write(buffer.body.Bytes())
}

// eachWrapping puts InHandler behind, before and between middleware that replaces the writer.
func eachWrapping(t *testing.T, test func(t *testing.T, w *ginWorld, group *gin.RouterGroup)) {
	w := newGinWorld(t)
	w.engine.Use(func(c *gin.Context) { c.Header("X-Request-Id", "1") })
	wrappers := map[string]gin.HandlerFunc{
		"none":      func(*gin.Context) {},
		"timeout":   timeout.New(timeout.WithTimeout(time.Minute)),
		"buffering": buffering,
		"eager":     func(c *gin.Context) { c.Writer = eagerWriter{c.Writer} },
	}
	for before, outer := range wrappers {
		for after, inner := range wrappers {
			name := before + "-rule-" + after
			t.Run(name, func(t *testing.T) {
				test(t, w, w.engine.Group("/"+name, outer, w.guard.Handler(middleware.InHandler()), inner))
			})
		}
	}
}

func TestAForgottenCheckIsABare500WhateverWrapsTheWriter(t *testing.T) {
	eachWrapping(t, func(t *testing.T, w *ginWorld, group *gin.RouterGroup) {
		for name, handler := range map[string]gin.HandlerFunc{
			"json":     func(c *gin.Context) { c.JSON(200, "secret") },
			"string":   func(c *gin.Context) { _, _ = c.Writer.WriteString("secret") },
			"silence":  func(*gin.Context) {},
			"status":   func(c *gin.Context) { c.Status(204) },
			"abort":    func(c *gin.Context) { c.AbortWithStatus(204) },
			"redirect": func(c *gin.Context) { c.Redirect(302, "/secret") },
			"flush":    func(c *gin.Context) { c.Writer.Flush(); c.String(200, "secret") },
			"trailing": func(c *gin.Context) {
				header := c.Writer.Header()
				c.String(200, "secret")
				header.Set("X-Kept", "secret")
				c.Header("X-Late", "secret")
			},
		} {
			group.GET("/"+name, func(c *gin.Context) { c.SetCookie("a", "secret", 0, "", "", true, true) }, handler)
			c := call{"GET " + group.BasePath() + "/" + name, "", "", 500, ""}
			got := w.send(c.request("7"))
			w.judge(t, c, got)
			var header strings.Builder
			must(t, got.Result().Header.Write(&header))
			if strings.Contains(header.String(), "secret") || !strings.Contains(header.String(), "X-Request-Id: 1") {
				t.Errorf("%s: the headers are %q", name, header.String())
			}
		}
	})
}

func TestAnAnswerAfterACheckOrARefusalPassesWhateverWrapsTheWriter(t *testing.T) {
	eachWrapping(t, func(t *testing.T, w *ginWorld, group *gin.RouterGroup) {
		check := func(c *gin.Context) { _ = editEpisode.Authorize(c, w.authz, "user:7", 11) }
		for name, test := range map[string]struct {
			handler gin.HandlerFunc
			status  int
			body    string
		}{
			"checked": {func(c *gin.Context) { check(c); c.String(201, "made") }, 201, "made"},
			"early":   {func(c *gin.Context) { c.Status(202); check(c) }, 202, ""},
			"refused": {func(c *gin.Context) { c.String(404, "none") }, 404, "none"},
			"bare":    {func(c *gin.Context) { c.Status(404) }, 404, ""},
		} {
			if name == "early" && strings.HasSuffix(group.BasePath(), "eager") {
				continue // that writer would send the status before the check
			}
			group.GET("/"+name, func(c *gin.Context) { c.Header("ETag", "1") }, test.handler)
			got := w.send(call{line: "GET " + group.BasePath() + "/" + name}.request("7"))
			if got.Code != test.status || got.Body.String() != test.body || got.Result().Header.Get("ETag") != "1" {
				t.Errorf("%s: got %d %q, %v", name, got.Code, got.Body, got.Result().Header)
			}
		}
	})
}

func TestABufferCannotTurnAnUncheckedRefusalIntoASuccess(t *testing.T) {
	w := newGinWorld(t)
	w.routes.Group("", buffering).GET("/", middleware.InHandler(), func(c *gin.Context) { c.String(404, "none"); c.Status(200) })
	if got := w.send(call{line: "GET /"}.request("7")); got.Code != 404 {
		t.Errorf("got %d %s", got.Code, got.Body)
	}
}

// A timeout leaves a writer in place that drops what a late handler writes.
func TestALaterMiddlewaresWriterIsLeftInPlace(t *testing.T) {
	w := newGinWorld(t)
	late := func(c *gin.Context) { c.Next(); _, _ = c.Writer.WriteString("secret") }
	w.routes.Group("", late).GET("/", middleware.InHandler(), func(c *gin.Context) {
		c.String(http.StatusRequestTimeout, "too slow")
		c.Writer = &bufferedWriter{ResponseWriter: c.Writer}
	})
	if got := w.send(call{line: "GET /"}.request("7")); got.Body.String() != "too slow" {
		t.Errorf("got %d %s", got.Code, got.Body)
	}
}

func TestAnUncheckedStreamLearnsThatItWasRefused(t *testing.T) {
	w := newGinWorld(t)
	var err error
	w.routes.GET("/", middleware.InHandler(), func(c *gin.Context) {
		for i := 0; i < 3 && err == nil; i++ {
			_, err = c.Writer.WriteString("secret")
		}
	})
	if w.expect(t, "7", call{"GET /", "", "", 500, ""}); err == nil {
		t.Error("every write succeeded")
	}
}

// In Gin's debug mode, the timeout middleware recovers from a panic and lets the chain go on.
func TestAPanicInARuleStopsTheHandler(t *testing.T) {
	w := newGinWorld(t)
	rule := middleware.Require(editEpisode, middleware.Path("id")).Validate(func(*gin.Context) error { panic("oops") })
	w.routes.Group("", timeout.New(timeout.WithTimeout(time.Minute))).GET("/:id", rule, w.ok())
	gin.SetMode(gin.DebugMode)
	defer gin.SetMode(gin.TestMode)
	w.engine.ServeHTTP(httptest.NewRecorder(), call{line: "GET /21"}.request("7"))
	if w.ran {
		t.Error("the handler ran")
	}
}
