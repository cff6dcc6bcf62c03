package both

import (
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/go-chi/chi/v5"

	"github.com/sekisho-go/sekisho/httpguard"
)

//revive:disable:exported The names are those of package middleware.

// Router names a framework.
type Router string

const (
	Gin      Router = "gin"
	ServeMux Router = "ServeMux"
	Chi      Router = "chi"
)

func Routers() []Router { return []Router{Gin, ServeMux, Chi} }

var ginParam = regexp.MustCompile(`:(\w+)`)

// Path spells one of Gin's paths for the router.
func (r Router) Path(path string) string {
	if r == Gin {
		return path
	}
	if r == ServeMux && strings.HasSuffix(path, "/") {
		path += "{$}"
	}
	return ginParam.ReplaceAllString(path, "{$1}")
}

// Engine is a *gin.Engine, an *http.ServeMux or a *chi.Mux.
type Engine = http.Handler

func (r Router) New() Engine {
	switch r {
	case Gin:
		return gin.New()
	case ServeMux:
		return http.NewServeMux()
	}
	return chi.NewRouter()
}

func (g *Guard) Audit(engine Engine) error {
	switch engine := engine.(type) {
	case *gin.Engine:
		return g.Gin.Audit(engine)
	case *chi.Mux:
		return httpguard.AuditWalk(engine, chi.Walk)
	}
	return httpguard.Audit(engine)
}

// Step is a [Handler], or a [Rule] for the registrar's guard.
type Step any

type Routes struct {
	guard  *Guard
	engine Engine
	prefix string
	before []Step
}

func (g *Guard) Routes(engine Engine) *Routes { return &Routes{guard: g, engine: engine} }

func (r *Routes) Group(prefix string, steps ...Step) *Routes {
	return &Routes{r.guard, r.engine, r.prefix + prefix, slices.Concat(r.before, steps)}
}

func (r *Routes) GET(path string, steps ...Step)    { r.Handle(http.MethodGet, path, steps...) }
func (r *Routes) POST(path string, steps ...Step)   { r.Handle(http.MethodPost, path, steps...) }
func (r *Routes) PUT(path string, steps ...Step)    { r.Handle(http.MethodPut, path, steps...) }
func (r *Routes) PATCH(path string, steps ...Step)  { r.Handle(http.MethodPatch, path, steps...) }
func (r *Routes) DELETE(path string, steps ...Step) { r.Handle(http.MethodDelete, path, steps...) }

func (r *Routes) Handle(method, path string, steps ...Step) {
	var onGin gin.HandlersChain
	var onHTTP chi.Middlewares
	for _, step := range slices.Concat(r.before, steps) {
		if rule, ok := step.(Rule); ok {
			onGin, onHTTP = append(onGin, r.guard.Gin.Handler(rule.gin)), append(onHTTP, r.guard.HTTP.Middleware(rule.http))
			continue
		}
		handler := step.(Handler)
		onGin = append(onGin, func(c *gin.Context) { handler(&Context{gin: c}) })
		onHTTP = append(onHTTP, func(next http.Handler) http.Handler {
			return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				c := &Context{w: w, r: r, next: next}
				handler(c)
				c.Next()
			})
		})
	}
	var end http.Handler = http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	switch path = r.prefix + path; engine := r.engine.(type) {
	case *gin.Engine:
		engine.Handle(method, path, onGin...)
	case *chi.Mux:
		engine.With(onHTTP...).Method(method, Chi.Path(path), end)
	case *http.ServeMux:
		for _, wrap := range slices.Backward(onHTTP) {
			end = wrap(end)
		}
		engine.Handle(method+" "+ServeMux.Path(path), end)
	}
}
