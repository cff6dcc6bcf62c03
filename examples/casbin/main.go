// Casbin runs a plain enforcer on gorm-adapter, and Sekisho beside it in shadow mode.
// Both read one policy table. It prints their answers, and then lets Sekisho decide.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	gormadapter "github.com/casbin/gorm-adapter/v3"
	"github.com/glebarez/sqlite"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/adapter/fromgorm"
	"github.com/sekisho-go/sekisho/matcher"
)

// Documents lie in projects. Nobody edits a locked one, which the enforcer does not know.
var (
	Projects  = matcher.Domain[int64]("project", "projects")
	Documents = matcher.Resource[int64]("document", "documents").In(Projects, "project_id")
	Edit      = sekisho.Define("document.edit", Documents).Needs("document", "edit").Only(Documents.Where("locked", false))
)

const sample = `
CREATE TABLE projects (id INTEGER PRIMARY KEY);
CREATE TABLE documents (id INTEGER PRIMARY KEY, project_id INTEGER, locked BOOLEAN NOT NULL);
CREATE INDEX documents_by_project ON documents (project_id);
INSERT INTO projects VALUES (1), (2);
INSERT INTO documents VALUES (11, 1, false), (12, 1, true), (21, 2, false)`

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out io.Writer) error {
	db, err := openSample()
	if err != nil {
		return err
	}
	old, err := gormadapter.NewAdapterByDBUseTableName(db, "app", "rules")
	if err != nil {
		return err
	}
	defer old.Close() // closes db, for both
	enforcer, err := newEnforcer(ctx, db, old)
	if err != nil {
		return err
	}
	report := sekisho.Hooks{Disagreement: func(_ context.Context, e sekisho.Explanation) {
		fmt.Fprintf(out, "Sekisho disagrees: %s\n", e)
	}}

	store, err := fromgorm.New(ctx, old, adapter.Config{})
	if err != nil {
		return err
	}
	authz, err := sekisho.New(ctx, db, sekisho.Config{
		Adapter:    store,
		Model:      modelText,
		Operations: []sekisho.AnyOperation{Edit},
		Hooks:      []sekisho.Hooks{report},
	})
	if err != nil {
		return err
	}
	defer authz.Close()

	shadow := &sekisho.Shadow{Timeout: 5 * time.Second}
	edit := Edit.Shadowed(shadow, oldCheck(enforcer))

	fmt.Fprintln(out, "The enforcer decides.")
	if err := ask(ctx, out, authz, edit); err != nil {
		return err
	}
	agreed, disagreed, failed := shadow.Counts()
	fmt.Fprintf(out, "%d agreed, %d disagreed, %d failed\n", agreed, disagreed, failed)

	shadow.Promote(true)
	fmt.Fprintln(out, "\nSekisho decides.")
	return ask(ctx, out, authz, edit)
}

// ask stands for the program's handlers, which are the same before and after the switch.
func ask(ctx context.Context, out io.Writer, authz *sekisho.Authorizer, edit *sekisho.Operation[int64]) error {
	for _, id := range []int64{11, 12, 21} {
		allowed, err := edit.Can(ctx, authz, sekisho.User("alice"), id)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "alice edits document %d: %v\n", id, allowed)
	}
	return nil
}

// openSample makes a database in memory.
func openSample() (*gorm.DB, error) {
	db, err := gorm.Open(sqlite.Open(":memory:"))
	if err != nil {
		return nil, err
	}
	pool, err := db.DB()
	if err != nil {
		return nil, err
	}
	pool.SetMaxOpenConns(1) // another connection would have another database
	return db, db.Exec(sample).Error
}
