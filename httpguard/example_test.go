package httpguard_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/glebarez/sqlite"
	"github.com/go-chi/chi/v5"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin/httpadmin"
	"github.com/sekisho-go/sekisho/authzen/httpauthzen"
	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/matcher"
)

type Document struct {
	ID    int64
	Title string
}

var (
	Projects  = matcher.Domain[int64]("project", "projects")
	Documents = matcher.Resource[int64]("document", "documents").In(Projects, "project_id")
	Read      = sekisho.Define("document.read", Documents).Needs("document", "read")
)

func Example() {
	authz := exampleAuthorizer()
	defer authz.Close()

	identify := func(r *http.Request) (string, error) { return signedInUser(r), nil }
	guard := httpguard.New(authz, identify, httpguard.Config{})
	mux := guard.NewMux()
	mux.HandleFunc("GET /documents/{id}", httpguard.Load[Document](Read, httpguard.Path("id")), func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, httpguard.Row[Document](r, Read).Title)
	})
	orExit(httpguard.Audit(mux)) // names any rule that cannot work on its route

	try(mux, "GET /documents/10")
	try(mux, "GET /documents/20")
	// Output:
	// 200 Plan
	// 403 {"type":"about:blank","title":"Forbidden","status":403,"detail":"this is not permitted, or it does not exist"}
}

func ExampleGuard_Handler() {
	guard := exampleGuard()
	defer guard.Authorizer().Close()

	mux := http.NewServeMux()
	mux.Handle("GET /documents/{id}", guard.Handler(httpguard.Require(Read, httpguard.Path("id")), http.HandlerFunc(showID)))
	mux.HandleFunc("GET /forgotten", showID)
	fmt.Println(httpguard.Audit(mux))
	// Output:
	// the route audit failed:
	//   GET /forgotten: it has no rule, or was registered before the middleware that holds one
}

func ExampleAuditWalk() {
	guard := exampleGuard()
	defer guard.Authorizer().Close()

	router := chi.NewRouter()
	router.Use(guard.DemandRule)
	router.With(guard.Middleware(httpguard.Require(Read, httpguard.Path("id")))).Get("/documents/{id}", showID)
	orExit(httpguard.AuditWalk(router, chi.Walk))

	try(router, "GET /documents/10")
	// Output: 200 10
}

// The policy page and the AuthZEN API bring their own rules.
func Example_mounting() {
	guard, mux := exampleGuard(), http.NewServeMux()
	defer guard.Authorizer().Close()

	page, err := httpadmin.Handler("/admin", guard, httpadmin.Config{})
	orExit(err)
	mux.Handle("/admin/", page) // with chi: router.Handle("/admin/*", page)

	decisions, err := httpauthzen.Handler("/pdp", guard, httpauthzen.Config{})
	orExit(err)
	mux.Handle("/pdp/", decisions)
	mux.Handle("/.well-known/authzen-configuration/pdp", decisions)
	orExit(httpguard.Audit(mux))

	try(mux, "POST /pdp/access/v1/evaluation")
	// Output: 403 {"type":"about:blank","title":"Forbidden","status":403,"detail":"this is not permitted, or it does not exist"}
}

func showID(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, httpguard.ID(r, Read)) }

// signedInUser stands for the host's own authentication.
func signedInUser(*http.Request) string { return "alice" }

func exampleGuard() *httpguard.Guard {
	return httpguard.New(exampleAuthorizer(), func(r *http.Request) (string, error) { return signedInUser(r), nil }, httpguard.Config{})
}

// exampleAuthorizer lets alice read document 10, and not 20.
func exampleAuthorizer() *sekisho.Authorizer {
	db, err := gorm.Open(sqlite.Open(":memory:"))
	orExit(err)
	pool, err := db.DB()
	orExit(err)
	pool.SetMaxOpenConns(1) // each connection would get a database of its own
	orExit(db.Exec(`
		CREATE TABLE projects (id INTEGER PRIMARY KEY);
		CREATE TABLE documents (id INTEGER PRIMARY KEY, project_id INTEGER, title TEXT);
		INSERT INTO projects VALUES (1), (2);
		INSERT INTO documents VALUES (10, 1, 'Plan'), (20, 2, 'Merger')`).Error)
	authz, err := sekisho.New(context.Background(), db, sekisho.Config{Operations: []sekisho.AnyOperation{Read}})
	orExit(err)
	_, err = authz.Apply(context.Background(), sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("reader", "*", "document", "read"),
		sekisho.Grant(sekisho.User("alice"), "reader", "project:1"),
	}})
	orExit(err)
	return authz
}

func try(handler http.Handler, line string) {
	method, target, _ := strings.Cut(line, " ")
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, httptest.NewRequest(method, target, nil))
	fmt.Println(response.Code, response.Body)
}

func orExit(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
