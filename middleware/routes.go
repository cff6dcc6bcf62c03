package middleware

import (
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/rules"
)

// Routes registers routes on a Gin group, each with a rule that runs after the
// group's middleware and before the route's handlers.
type Routes struct {
	router

	guard *Guard
	group *gin.RouterGroup
}

// router gives the embedded field an unexported name.
type router = rules.Router

type endpoint struct{ method, path string }

// Routes returns a registrar for group. For a whole engine, pass &engine.RouterGroup.
func (g *Guard) Routes(group *gin.RouterGroup) *Routes {
	r := &Routes{guard: g, group: group}
	r.router = rules.NewRouter(r.add)
	return r
}

// Group returns a registrar for the routes under path, with further middleware before their rules.
func (r *Routes) Group(path string, middleware ...gin.HandlerFunc) *Routes {
	return r.guard.Routes(r.group.Group(path, middleware...))
}

// Handle registers a route for any method.
func (r *Routes) Handle(method, path string, rule Rule, handlers ...gin.HandlerFunc) {
	chain := append(gin.HandlersChain{r.guard.Handler(rule)}, handlers...)
	r.group.Handle(method, path, chain...)

	r.guard.mu.Lock()
	defer r.guard.mu.Unlock()
	r.guard.registered[endpoint{method, r.fullPath(path)}] = slices.Concat(r.group.Handlers, chain)
}

// add registers a route of the admin page or of AuthZEN.
func (r *Routes) add(route rules.Route) {
	segments := strings.Split(route.Path, "/")
	for i, segment := range segments {
		if name, rest := strings.CutSuffix(segment, "...}"); rest {
			segments[i] = "*" + name[1:]
		} else if strings.HasPrefix(segment, "{") {
			segments[i] = ":" + strings.Trim(segment, "{}")
		}
	}
	if route.Before != nil {
		r = r.Group("", func(c *gin.Context) { route.Before(exchange{c}) })
	}
	r.Handle(route.Method, strings.Join(segments, "/"), Rule{route.Rule}, func(c *gin.Context) { route.Serve(exchange{c}) })
}

// fullPath joins paths as Gin does.
func (r *Routes) fullPath(relative string) string {
	if relative == "" {
		return r.group.BasePath()
	}
	full := path.Join(r.group.BasePath(), relative)
	if strings.HasSuffix(relative, "/") && !strings.HasSuffix(full, "/") {
		full += "/"
	}
	return full
}

// GET registers a GET route.
func (r *Routes) GET(path string, rule Rule, handlers ...gin.HandlerFunc) {
	r.Handle(http.MethodGet, path, rule, handlers...)
}

// POST registers a POST route.
func (r *Routes) POST(path string, rule Rule, handlers ...gin.HandlerFunc) {
	r.Handle(http.MethodPost, path, rule, handlers...)
}

// PUT registers a PUT route.
func (r *Routes) PUT(path string, rule Rule, handlers ...gin.HandlerFunc) {
	r.Handle(http.MethodPut, path, rule, handlers...)
}

// PATCH registers a PATCH route.
func (r *Routes) PATCH(path string, rule Rule, handlers ...gin.HandlerFunc) {
	r.Handle(http.MethodPatch, path, rule, handlers...)
}

// DELETE registers a DELETE route.
func (r *Routes) DELETE(path string, rule Rule, handlers ...gin.HandlerFunc) {
	r.Handle(http.MethodDelete, path, rule, handlers...)
}
