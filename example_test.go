package sekisho_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/glebarez/sqlite"
	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

type (
	TenantID   string
	ProjectID  uuid.UUID
	DocumentID uuid.UUID
)

var (
	Tenant   = matcher.Domain[TenantID]("tenant", "tenants").Key("slug")
	Project  = matcher.Domain[ProjectID]("project", "projects").In(Tenant, "tenant_slug")
	Document = matcher.Resource[DocumentID]("document", "documents").In(Project, "project_id").SoftDelete("deleted_at")
)

var (
	ReadDocument = sekisho.Define("document.read", Document).Needs("document", "read")

	// A document is created in a project, so this takes a ProjectID.
	CreateDocument = sekisho.Define("document.create", Project).Needs("document", "write").
			Only(Project.Where("archived", false))

	// Whoever may create a document in a project may edit those in it.
	EditDocument = sekisho.Delegate("document.edit", Document, CreateDocument).
			Sets("title", "project_id").
			Protect("public", "document.public", "write")
)

// Tenant acme has the project apollo, with the plan; globex has hermes, with the budget.
var (
	apollo = ProjectID(uuid.MustParse("a0000000-0000-4000-8000-000000000001"))
	hermes = ProjectID(uuid.MustParse("a0000000-0000-4000-8000-000000000002"))
	plan   = DocumentID(uuid.MustParse("d0000000-0000-4000-8000-000000000001"))
	budget = DocumentID(uuid.MustParse("d0000000-0000-4000-8000-000000000002"))
)

func fatalIf(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// openExample starts a small service in which user 7 writes for acme.
func openExample(ctx context.Context, hooks ...sekisho.Hooks) (*gorm.DB, *sekisho.Authorizer, func()) {
	folder, err := os.MkdirTemp("", "example")
	fatalIf(err)
	db, err := gorm.Open(sqlite.Open(filepath.Join(folder, "example.db")))
	fatalIf(err)
	fatalIf(db.Exec(`CREATE TABLE tenants (slug TEXT PRIMARY KEY);
		CREATE TABLE projects (id TEXT PRIMARY KEY, tenant_slug TEXT, archived BOOLEAN);
		CREATE TABLE documents (id TEXT PRIMARY KEY, project_id TEXT, title TEXT, public BOOLEAN, deleted_at DATETIME);
		INSERT INTO tenants VALUES ('acme'), ('globex')`).Error)
	fatalIf(db.Exec("INSERT INTO projects VALUES (?, 'acme', false), (?, 'globex', false)", Project.Format(apollo), Project.Format(hermes)).Error)
	fatalIf(db.Exec("INSERT INTO documents (id, project_id, title) VALUES (?, ?, 'Plan'), (?, ?, 'Budget')",
		Document.Format(plan), Project.Format(apollo), Document.Format(budget), Project.Format(hermes)).Error)

	authz, err := sekisho.New(ctx, db, sekisho.Config{
		Operations: []sekisho.AnyOperation{ReadDocument, CreateDocument, EditDocument},
		Hooks:      hooks,
	})
	fatalIf(err)

	_, err = authz.Apply(ctx, sekisho.Change{
		Add: []sekisho.Row{
			sekisho.Permission("reader", "*", "document", "read"),
			sekisho.Permission("writer", "*", "document", "write"),
			sekisho.Grant("writer", "reader", "*"),
			sekisho.Grant(sekisho.User(7), "writer", Tenant.Ref("acme")),
		},
		Author: "setup",
		Reason: "first roles",
	})
	fatalIf(err)

	return db, authz, func() {
		pool, err := db.DB()
		fatalIf(err)
		fatalIf(errors.Join(authz.Close(), pool.Close(), os.RemoveAll(folder)))
	}
}

// Tenants hold projects, and projects hold documents. Their IDs are slugs and UUIDs.
func Example() {
	ctx := context.Background()
	_, authz, done := openExample(ctx)
	defer done()
	user := sekisho.User(7)

	fmt.Println(CreateDocument.Can(ctx, authz, user, apollo))
	fmt.Println(CreateDocument.Can(ctx, authz, user, hermes))

	err := ReadDocument.Authorize(ctx, authz, user, plan, budget)
	fmt.Println(errors.Is(err, sekisho.ErrDenied)) // the budget is another tenant's
	// Output:
	// true <nil>
	// false <nil>
	// true
}

func ExampleNew() {
	ctx := context.Background()
	db, _, done := openExample(ctx)
	defer done()

	// New holds each declaration against the database.
	folder := matcher.Resource[int64]("folder", "folders").In(Project, "project_id")
	openFolder := sekisho.Define("folder.open", folder).Needs("folder", "read")
	_, err := sekisho.New(ctx, db, sekisho.Config{Operations: []sekisho.AnyOperation{ReadDocument, openFolder}})
	fmt.Println(errors.Is(err, sekisho.ErrMisuse)) // there is no such table
	// Output: true
}

func ExampleOperation_Authorize() {
	ctx := context.Background()
	_, authz, done := openExample(ctx)
	defer done()

	fmt.Println(ReadDocument.Authorize(ctx, authz, sekisho.User(7), plan))
	fmt.Println(ReadDocument.Authorize(ctx, authz, sekisho.User(7), plan, budget))
	fmt.Println(ReadDocument.Authorize(ctx, authz, sekisho.User(7)))
	// Output:
	// <nil>
	// not permitted
	// the list of IDs is empty
}

func ExampleOperation_Into() {
	ctx := context.Background()
	_, authz, done := openExample(ctx)
	defer done()
	user := sekisho.User(7)
	type document struct {
		ID    uuid.UUID
		Title string
	}

	var found document
	err := ReadDocument.Into(&found).Authorize(ctx, authz, user, plan)
	fmt.Println(found.Title, err)
	// Output: Plan <nil>
}

func ExampleAuthorizer_In() {
	ctx := context.Background()
	db, authz, done := openExample(ctx)
	defer done()

	tx := db.Begin()
	_, err := authz.In(tx).Apply(ctx, sekisho.Change{Add: []sekisho.Row{sekisho.Grant(sekisho.User(8), "reader", "*")}})
	fatalIf(err)
	fmt.Println(ReadDocument.Can(ctx, authz.In(tx), sekisho.User(8), plan))
	tx.Rollback()
	fmt.Println(ReadDocument.Can(ctx, authz, sekisho.User(8), plan))
	// Output:
	// true <nil>
	// false <nil>
}

func ExampleAuthorizer_Enforce() {
	ctx := context.Background()
	_, authz, done := openExample(ctx)
	defer done()

	fmt.Println(authz.Enforce(ctx, "user:7", "tenant:acme", "document", "write"))
	fmt.Println(authz.Enforce(ctx, "user:7", "*", "document", "write"))
	// Output:
	// true <nil>
	// false <nil>
}

func ExampleAuthorizer_Apply() {
	ctx := context.Background()
	_, authz, done := openExample(ctx)
	defer done()

	revision, err := authz.Apply(ctx, sekisho.Change{
		Remove: []sekisho.Row{sekisho.Grant(sekisho.User(7), "writer", Tenant.Ref("acme"))},
		Add:    []sekisho.Row{sekisho.Grant(sekisho.User(7), "reader", Project.Ref(hermes))},
		Author: "user:1",
		Reason: "moved to Globex",
	})
	fmt.Println(revision, err)
	fmt.Println(ReadDocument.Can(ctx, authz, sekisho.User(7), plan))
	// Output:
	// 2 <nil>
	// false <nil>
}

func ExampleAuthorizer_Transaction() {
	ctx := context.Background()
	_, authz, done := openExample(ctx)
	defer done()
	user := sekisho.User(7)

	err := authz.Transaction(ctx, func(tx *gorm.DB, authz *sekisho.Authorizer) error {
		// The project is now locked, and cannot move to another tenant.
		if err := CreateDocument.Authorize(ctx, authz, user, apollo); err != nil {
			return err
		}
		if err := tx.Exec("DELETE FROM projects WHERE id = ?", Project.Format(apollo)).Error; err != nil {
			return err
		}
		_, err := authz.Apply(ctx, sekisho.Change{Purge: []string{Project.Ref(apollo)}, Author: string(user)})
		return err
	})
	fmt.Println(err)
	// Output: <nil>
}

func ExampleOperation_AuthorizeUpdate() {
	ctx := context.Background()
	_, authz, done := openExample(ctx)
	defer done()
	user := sekisho.User(7)

	fmt.Println(EditDocument.AuthorizeUpdate(ctx, authz, user, map[string]any{"title": "Roadmap"}, plan))
	fmt.Println(EditDocument.AuthorizeUpdate(ctx, authz, user, map[string]any{"public": true}, plan))
	fmt.Println(EditDocument.AuthorizeUpdate(ctx, authz, user, map[string]any{"project_id": hermes}, plan))
	fmt.Println(EditDocument.Settable(ctx, authz, user, plan))
	// Output:
	// <nil>
	// not permitted
	// not permitted
	// [title project_id] <nil>
}

func ExampleOperation_Filter() {
	ctx := context.Background()
	_, authz, done := openExample(ctx)
	defer done()

	allowed, err := ReadDocument.Filter(ctx, authz, sekisho.User(7), plan, budget)
	fatalIf(err)
	fmt.Println(len(allowed), allowed[0] == plan)
	// Output: 1 true
}

func ExampleOperation_Explain() {
	ctx := context.Background()
	_, authz, done := openExample(ctx)
	defer done()

	explanation, err := ReadDocument.Explain(ctx, authz, sekisho.User(7), plan)
	fatalIf(err)
	fmt.Println(explanation)
	// Output:
	// user:7 may document.read (revision 1)
	//   document:d0000000-0000-4000-8000-000000000001: allowed: the subject holds document, read
	//     chain: project:a0000000-0000-4000-8000-000000000001 < tenant:acme < *
	//     g, user:7, writer, tenant:acme
	//     g, writer, reader, *
	//     p, reader, *, document, read
}

func ExampleOperation_WhoCan() {
	ctx := context.Background()
	_, authz, done := openExample(ctx)
	defer done()

	fmt.Println(EditDocument.WhoCan(ctx, authz, plan))
	// Output: [user:7 writer] <nil>
}

func ExampleWhatCan() {
	ctx := context.Background()
	_, authz, done := openExample(ctx)
	defer done()

	buttons, err := sekisho.WhatCan(ctx, authz, sekisho.User(7), Document, plan, budget)
	fatalIf(err)
	fmt.Println(buttons[plan], buttons[budget])
	// Output: [document.read document.edit] []
}
