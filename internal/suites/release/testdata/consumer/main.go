// Consumer is a user's first program: it protects one route, and asks it twice.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/gin-gonic/gin"
	"github.com/glebarez/sqlite"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/middleware"
)

func main() {
	ctx := context.Background()
	db, err := gorm.Open(sqlite.Open("consumer.db"))
	orExit(err)
	orExit(db.Exec("CREATE TABLE projects (id INTEGER PRIMARY KEY); INSERT INTO projects VALUES (1), (2)").Error)

	read := sekisho.Define("project.read", matcher.Domain[int64]("project", "projects")).Needs("project", "read")
	authz, err := sekisho.New(ctx, db, sekisho.Config{Operations: []sekisho.AnyOperation{read}})
	orExit(err)
	defer authz.Close()
	_, err = authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{sekisho.Permission("user:alice", "project:1", "project", "read")}})
	orExit(err)

	gin.SetMode(gin.ReleaseMode)
	engine := gin.New()
	guard := middleware.New(authz, func(*gin.Context) (string, error) { return "alice", nil }, middleware.Config{})
	guard.Routes(engine.Group("/")).GET("/projects/:id", middleware.Require(read, middleware.Path("id")), func(c *gin.Context) {
		c.Status(http.StatusOK)
	})
	orExit(guard.Audit(engine))

	for _, path := range []string{"/projects/1", "/projects/2"} {
		response := httptest.NewRecorder()
		engine.ServeHTTP(response, httptest.NewRequest(http.MethodGet, path, nil))
		fmt.Println(response.Code)
	}
}

func orExit(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
