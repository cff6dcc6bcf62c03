// Package both lets one test drive both bindings of the rules, through their public APIs and on
// each [Router]. Its names are those of package middleware, and its paths are spelled as Gin's.
package both

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/middleware"
)

//revive:disable:exported Each name is documented by the two that it stands for.

type Source struct {
	gin  middleware.Source
	http httpguard.Source
}

func Path(name string) Source  { return Source{middleware.Path(name), httpguard.Path(name)} }
func Query(name string) Source { return Source{middleware.Query(name), httpguard.Query(name)} }
func Form(name string) Source  { return Source{middleware.Form(name), httpguard.Form(name)} }
func JSON(name string) Source  { return Source{middleware.JSON(name), httpguard.JSON(name)} }

func (s Source) CommaSeparated() Source {
	return Source{s.gin.CommaSeparated(), s.http.CommaSeparated()}
}

type Rule struct {
	gin  middleware.Rule
	http httpguard.Rule
}

func Require[T matcher.ID](op *sekisho.Operation[T], s Source) Rule {
	return Rule{middleware.Require(op, s.gin), httpguard.Require(op, s.http)}
}

func Load[M any, T matcher.ID](op *sekisho.Operation[T], s Source) Rule {
	return Rule{middleware.Load[M](op, s.gin), httpguard.Load[M](op, s.http)}
}

func RequireEverywhere(object, action string) Rule {
	return Rule{middleware.RequireEverywhere(object, action), httpguard.RequireEverywhere(object, action)}
}

func InHandler() Rule { return Rule{middleware.InHandler(), httpguard.InHandler()} }
func SignedIn() Rule  { return Rule{middleware.SignedIn(), httpguard.SignedIn()} }
func Public() Rule    { return Rule{middleware.Public(), httpguard.Public()} }

func (r Rule) AllowAnonymous() Rule { return Rule{r.gin.AllowAnonymous(), r.http.AllowAnonymous()} }

func (r Rule) Within(kind matcher.AnyKind, s Source) Rule {
	return Rule{r.gin.Within(kind, s.gin), r.http.Within(kind, s.http)}
}

func (r Rule) Besides(fields ...string) Rule {
	return Rule{r.gin.Besides(fields...), r.http.Besides(fields...)}
}

func (r Rule) ChangeIn(field string) Rule { return Rule{r.gin.ChangeIn(field), r.http.ChangeIn(field)} }

func (r Rule) WholeRecord(readOnly ...string) Rule {
	return Rule{r.gin.WholeRecord(readOnly...), r.http.WholeRecord(readOnly...)}
}

func (r Rule) Validate(validate func(*Context) error) Rule {
	if validate == nil {
		return Rule{r.gin.Validate(nil), r.http.Validate(nil)}
	}
	return Rule{
		r.gin.Validate(func(c *gin.Context) error { return validate(&Context{gin: c}) }),
		r.http.Validate(func(r *http.Request) error { return validate(&Context{r: r}) }),
	}
}

// either calls the function of the context's binding.
func either[A, R any](c *Context, argument A, onGin func(*gin.Context, A) R, onHTTP func(*http.Request, A) R) R {
	if c.gin != nil {
		return onGin(c.gin, argument)
	}
	return onHTTP(c.r, argument)
}

func IDs[T matcher.ID](c *Context, op *sekisho.Operation[T]) []T {
	return either(c, op, middleware.IDs[T], httpguard.IDs[T])
}

func ID[T matcher.ID](c *Context, op *sekisho.Operation[T]) T {
	return either(c, op, middleware.ID[T], httpguard.ID[T])
}

func Change[T matcher.ID](c *Context, op *sekisho.Operation[T]) map[string]any {
	return either(c, op, middleware.Change[T], httpguard.Change[T])
}

func Rows[M any, T matcher.ID](c *Context, op *sekisho.Operation[T]) []M {
	return either(c, op, middleware.Rows[M, T], httpguard.Rows[M, T])
}

func Row[M any, T matcher.ID](c *Context, op *sekisho.Operation[T]) M {
	return either(c, op, middleware.Row[M, T], httpguard.Row[M, T])
}

func Recheck(c *Context, authz *sekisho.Authorizer) error {
	return either(c, authz, middleware.Recheck, httpguard.Recheck)
}
