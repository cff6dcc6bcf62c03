package both

import (
	"log/slog"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/middleware"
)

//revive:disable:exported Each name is documented by the two that it stands for.

type Problem = middleware.Problem

type Config struct {
	MaxIDs                 int
	MaxBody                int64
	BareSubjects           bool
	Groups                 func(c *Context, userID string) ([]string, error)
	GroupPrefix, Challenge string
	Render                 func(*Context, *Problem)
	Logger                 *slog.Logger
}

type Guard struct {
	Gin  *middleware.Guard
	HTTP *httpguard.Guard
}

func New(authz *sekisho.Authorizer, identify func(*Context) (string, error), config Config) *Guard {
	onGin := middleware.Config{
		MaxIDs: config.MaxIDs, MaxBody: config.MaxBody, BareSubjects: config.BareSubjects,
		GroupPrefix: config.GroupPrefix, Challenge: config.Challenge, Logger: config.Logger,
	}
	onHTTP := httpguard.Config{
		MaxIDs: config.MaxIDs, MaxBody: config.MaxBody, BareSubjects: config.BareSubjects,
		GroupPrefix: config.GroupPrefix, Challenge: config.Challenge, Logger: config.Logger,
	}
	if config.Groups != nil {
		onGin.Groups = func(c *gin.Context, user string) ([]string, error) { return config.Groups(&Context{gin: c}, user) }
		onHTTP.Groups = func(r *http.Request, user string) ([]string, error) { return config.Groups(&Context{r: r}, user) }
	}
	if config.Render != nil {
		onGin.Render = func(c *gin.Context, p *Problem) { config.Render(&Context{gin: c}, p) }
		onHTTP.Render = func(w http.ResponseWriter, r *http.Request, p *httpguard.Problem) {
			config.Render(&Context{w: w, r: r}, (*Problem)(p))
		}
	}
	return &Guard{
		middleware.New(authz, func(c *gin.Context) (string, error) { return identify(&Context{gin: c}) }, onGin),
		httpguard.New(authz, func(r *http.Request) (string, error) { return identify(&Context{r: r}) }, onHTTP),
	}
}

func (g *Guard) Subject(c *Context) (sekisho.Subject, error) {
	if c.gin != nil {
		return g.Gin.Subject(c.gin)
	}
	return g.HTTP.Subject(c.r)
}

func (g *Guard) Refuse(c *Context, err error) {
	if c.gin != nil {
		g.Gin.Refuse(c.gin, err)
		return
	}
	c.next = nil
	g.HTTP.Refuse(c.w, c.r, err)
}
