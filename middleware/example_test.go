package middleware_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/glebarez/sqlite"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/middleware"
)

// A protected route, from the declarations to the requests.
func Example() {
	ctx, db := context.Background(), exampleDatabase()

	project := matcher.Domain[int64]("project", "projects")
	document := matcher.Resource[int64]("document", "documents").In(project, "project_id")
	read := sekisho.Define("document.read", document).Needs("document", "read")

	authz, err := sekisho.New(ctx, db, sekisho.Config{Operations: []sekisho.AnyOperation{read}})
	orExit(err)
	defer authz.Close()
	_, err = authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("reader", "*", "document", "read"),
		sekisho.Grant(sekisho.User("alice"), "reader", "project:1"),
	}})
	orExit(err)

	identify := func(c *gin.Context) (string, error) { return c.GetString("user"), nil } // set by your sign-in
	guard := middleware.New(authz, identify, middleware.Config{})
	engine := gin.New()
	api := guard.Routes(engine.Group("/api", signIn))
	api.GET("/documents/:id", middleware.Load[Document](read, middleware.Path("id")), func(c *gin.Context) {
		c.JSON(http.StatusOK, middleware.Row[Document](c, read))
	})
	orExit(guard.Audit(engine)) // names any route that has no rule

	try(engine, "GET /api/documents/10", "")
	try(engine, "GET /api/documents/20", "")
	// Output:
	// 200 {"id":10,"title":"Plan"}
	// 403 {"type":"about:blank","title":"Forbidden","status":403,"detail":"this is not permitted, or it does not exist"}
}

type Document struct {
	ID        int64  `json:"id"`
	ProjectID int64  `json:"-"`
	Title     string `json:"title"`
	Locked    bool   `json:"-"`
}

var (
	Projects  = matcher.Domain[int64]("project", "projects")
	Documents = matcher.Resource[int64]("document", "documents").In(Projects, "project_id")

	Read   = sekisho.Define("document.read", Documents).Needs("document", "read")
	Update = sekisho.Define("document.update", Documents).Needs("document", "write").
		Sets("title").Protect("locked", "document.locked", "write")
)

func ExampleRequire() {
	_, guard, engine, api := exampleService()
	defer guard.Authorizer().Close()

	api.POST("/exports", middleware.Require(Read, middleware.JSON("items.id")), func(c *gin.Context) {
		c.JSON(http.StatusOK, middleware.IDs(c, Read))
	})

	try(engine, "POST /exports", `{"items": [{"id": 11}, {"id": 10}, {"id": 11}]}`)
	try(engine, "POST /exports", `{"items": [{"id": 10}, {"id": 20}]}`)
	try(engine, "POST /exports", `{"items": []}`)
	// Output:
	// 200 [11,10]
	// 403 this is not permitted, or it does not exist
	// 400 the JSON field "items.id" is missing or empty
}

func ExampleLoad() {
	_, guard, engine, api := exampleService()
	defer guard.Authorizer().Close()

	api.GET("/documents", middleware.Load[Document](Read, middleware.Query("id")), func(c *gin.Context) {
		c.JSON(http.StatusOK, middleware.Rows[Document](c, Read))
	})

	try(engine, "GET /documents?id=11&id=10", "")
	try(engine, "GET /documents?id=10&id=20", "")
	// Output:
	// 200 [{"id":11,"title":"Budget"},{"id":10,"title":"Plan"}]
	// 403 this is not permitted, or it does not exist
}

func ExampleRule_Within() {
	_, guard, engine, api := exampleService()
	defer guard.Authorizer().Close()

	inProject := middleware.Require(Read, middleware.Path("id")).Within(Projects, middleware.Path("project"))
	api.GET("/projects/:project/documents/:id", inProject, showID)

	try(engine, "GET /projects/1/documents/10", "")
	try(engine, "GET /projects/2/documents/10", "")
	// Output:
	// 200 10
	// 403 this is not permitted, or it does not exist
}

func ExampleChange() {
	db, guard, engine, api := exampleService()
	defer guard.Authorizer().Close()

	update := middleware.Require(Update, middleware.Path("id")).Validate(func(c *gin.Context) error {
		if middleware.Change(c, Update)["title"] == "" {
			return errors.New("the title is blank")
		}
		return nil
	})
	api.PATCH("/documents/:id", update, func(c *gin.Context) {
		id, change := middleware.ID(c, Update), middleware.Change(c, Update)
		if err := db.Model(&Document{}).Where("id = ?", id).Updates(change).Error; err != nil {
			guard.Refuse(c, err)
			return
		}
		c.JSON(http.StatusOK, change)
	})

	try(engine, "PATCH /documents/10", `{"Title": "Plan B"}`)
	try(engine, "PATCH /documents/10", `{"locked": true}`)
	try(engine, "PATCH /documents/20", `{"title": ""}`)
	// Output:
	// 200 {"title":"Plan B"}
	// 403 this is not permitted, or it does not exist
	// 400 the title is blank
}

func ExampleSource_CommaSeparated() {
	_, guard, engine, api := exampleService()
	defer guard.Authorizer().Close()

	api.GET("/documents/:ids", middleware.Require(Read, middleware.Path("ids").CommaSeparated()), func(c *gin.Context) {
		c.JSON(http.StatusOK, middleware.IDs(c, Read))
	})

	try(engine, "GET /documents/10,11", "")
	try(engine, "GET /documents/10,20", "")
	// Output:
	// 200 [10,11]
	// 403 this is not permitted, or it does not exist
}

func ExampleRule_ChangeIn() {
	_, guard, engine, api := exampleService()
	defer guard.Authorizer().Close()

	api.PATCH("/documents/:id", middleware.Require(Update, middleware.Path("id")).ChangeIn("document"), showChange)

	try(engine, "PATCH /documents/10", `{"document": {"title": "Plan B"}}`)
	// Output: 200 {"title":"Plan B"}
}

func ExampleRule_WholeRecord() {
	_, guard, engine, api := exampleService()
	defer guard.Authorizer().Close()

	api.PUT("/documents/:id", middleware.Require(Update, middleware.Path("id")).WholeRecord("project_id"), showChange)

	try(engine, "PUT /documents/10", `{"id": 10, "project_id": 1, "title": "Plan B", "locked": false}`)
	try(engine, "PUT /documents/10", `{"id": 10, "project_id": 1, "title": "Plan B", "locked": true}`)
	try(engine, "PUT /documents/10", `{"id": 10, "project_id": 2, "title": "Plan B", "locked": false}`)
	// Output:
	// 200 {"title":"Plan B"}
	// 403 this is not permitted, or it does not exist
	// 400 "project_id" cannot be changed here; the columns are title, locked
}

func showChange(c *gin.Context) { c.JSON(http.StatusOK, middleware.Change(c, Update)) }

func ExampleRecheck() {
	_, guard, engine, api := exampleService()
	authz := guard.Authorizer()
	defer authz.Close()

	api.DELETE("/documents", middleware.Require(Update, middleware.Query("id")), func(c *gin.Context) {
		err := authz.Transaction(c, func(tx *gorm.DB, locked *sekisho.Authorizer) error {
			if err := middleware.Recheck(c, locked); err != nil {
				return err
			}
			return tx.Delete(&Document{}, "id IN ?", middleware.IDs(c, Update)).Error
		})
		if err != nil {
			guard.Refuse(c, err)
			return
		}
		c.Status(http.StatusNoContent)
	})

	try(engine, "DELETE /documents?id=10&id=11", "")
	// Output: 204
}

func ExampleInHandler() {
	db, guard, engine, api := exampleService()
	authz := guard.Authorizer()
	defer authz.Close()

	api.GET("/documents", middleware.InHandler(), func(c *gin.Context) {
		var documents []Document
		subject, err := guard.Subject(c)
		if err == nil {
			err = authz.Visible(c, db, subject, Read).Order("id").Limit(50).Find(&documents).Error
		}
		if err != nil {
			guard.Refuse(c, err)
			return
		}
		c.JSON(http.StatusOK, documents)
	})

	try(engine, "GET /documents", "")
	// Output: 200 [{"id":10,"title":"Plan"},{"id":11,"title":"Budget"}]
}

func ExampleRequire_shadow() {
	_, guard, engine, api := exampleService()
	defer guard.Authorizer().Close()
	levels := map[sekisho.Subject]int{"user:alice": 3}

	var shadow sekisho.Shadow
	byLevel := func(_ context.Context, subject sekisho.Subject, _ []int64) (bool, error) {
		return levels[subject] >= 2, nil
	}
	api.GET("/documents/:id", middleware.Require(Read.Shadowed(&shadow, byLevel), middleware.Path("id")), showID)

	try(engine, "GET /documents/20", "")
	shadow.Promote(true)
	try(engine, "GET /documents/20", "")
	// Output:
	// 200 20
	// 403 this is not permitted, or it does not exist
}

func ExampleGuard_Audit() {
	_, guard, engine, _ := exampleService()
	defer guard.Authorizer().Close()

	engine.GET("/documents/:id", guard.Handler(middleware.Require(Read, middleware.Path("id"))), showID)
	engine.Group("/assets", guard.Handler(middleware.Public())).Static("/", "./assets")

	engine.GET("/drafts/:id", showID)
	engine.GET("/files/:file", guard.Handler(middleware.Require(Read, middleware.Path("id"))), showID)
	fmt.Println(guard.Audit(engine))
	// Output:
	// the route audit failed:
	//   GET /drafts/:id: it has no rule, or was registered before the middleware that holds one
	//   GET /files/:file: its rule reads the path parameter "id", which the route lacks
}

func showID(c *gin.Context) { c.JSON(http.StatusOK, middleware.ID(c, Read)) }

// exampleService lets alice read and write project 1, and renders refusals as plain text.
func exampleService() (*gorm.DB, *middleware.Guard, *gin.Engine, *middleware.Routes) {
	ctx, db := context.Background(), exampleDatabase()
	authz, err := sekisho.New(ctx, db, sekisho.Config{Operations: []sekisho.AnyOperation{Read, Update}})
	orExit(err)
	_, err = authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("writer", "*", "document", "read"),
		sekisho.Permission("writer", "*", "document", "write"),
		sekisho.Grant(sekisho.User("alice"), "writer", "project:1"),
	}})
	orExit(err)
	identify := func(c *gin.Context) (string, error) { return c.GetString("user"), nil }
	guard := middleware.New(authz, identify, middleware.Config{
		Render: func(c *gin.Context, problem *middleware.Problem) { c.String(problem.Status, "%s", problem.Detail) },
	})
	engine := gin.New()
	return db, guard, engine, guard.Routes(engine.Group("", signIn))
}

// exampleDatabase has documents 10 and 11 in project 1, and 20 in project 2.
func exampleDatabase() *gorm.DB {
	db, err := gorm.Open(sqlite.Open(":memory:"))
	orExit(err)
	pool, err := db.DB()
	orExit(err)
	pool.SetMaxOpenConns(1) // each connection would get a database of its own
	orExit(db.Exec(`
		CREATE TABLE projects (id INTEGER PRIMARY KEY);
		CREATE TABLE documents (id INTEGER PRIMARY KEY, project_id INTEGER, title TEXT, locked BOOLEAN);
		INSERT INTO projects VALUES (1), (2);
		INSERT INTO documents VALUES (10, 1, 'Plan', false), (11, 1, 'Budget', false), (20, 2, 'Merger', false)`).Error)
	return db
}

// signIn stands for the host's own authentication.
func signIn(c *gin.Context) { c.Set("user", "alice") }

func try(engine *gin.Engine, line, body string) {
	method, target, _ := strings.Cut(line, " ")
	request := httptest.NewRequest(method, target, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	response := httptest.NewRecorder()
	engine.ServeHTTP(response, request)
	fmt.Println(response.Code, response.Body)
}

func orExit(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
