package middleware_test

import (
	"context"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/middleware"
)

func ExampleRule_AllowAnonymous() {
	authz := readableBy(sekisho.Grant("anyone", "reader", "project:1"))
	defer authz.Close()
	nobody := func(*gin.Context) (string, error) { return "", nil }
	engine := gin.New()
	api := middleware.New(authz, nobody, middleware.Config{}).Routes(&engine.RouterGroup)

	api.GET("/documents/:id", middleware.Require(Read, middleware.Path("id")).AllowAnonymous(), showID)

	try(engine, "GET /documents/10", "")
	try(engine, "GET /documents/20", "")
	// Output:
	// 200 10
	// 401 {"type":"about:blank","title":"Unauthorized","status":401,"detail":"the request carries no identity"}
}

func ExampleConfig_groups() {
	authz := readableBy(sekisho.Grant("group:eng", "reader", "project:2"))
	defer authz.Close()
	identify := func(c *gin.Context) (string, error) { return c.GetString("user"), nil }

	guard := middleware.New(authz, identify, middleware.Config{
		Groups: func(c *gin.Context, _ string) ([]string, error) { return c.GetStringSlice("groups"), nil }, // set by your sign-in
	})

	engine := gin.New()
	api := guard.Routes(engine.Group("", signIn, func(c *gin.Context) { c.Set("groups", []string{"eng"}) }))
	api.GET("/documents/:id", middleware.Require(Read, middleware.Path("id")), showID)
	try(engine, "GET /documents/20", "")
	// Output: 200 20
}

// readableBy returns an authorizer with one grant, in which everyone holds the role "anyone".
func readableBy(grant sekisho.Row) *sekisho.Authorizer {
	ctx := context.Background()
	authz, err := sekisho.New(ctx, exampleDatabase(), sekisho.Config{Operations: []sekisho.AnyOperation{Read}, Everyone: "anyone"})
	orExit(err)
	_, err = authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{sekisho.Permission("reader", "*", "document", "read"), grant}})
	orExit(err)
	return authz
}
