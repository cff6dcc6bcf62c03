package main

import (
	"context"
	"fmt"

	"github.com/glebarez/sqlite"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

const tables = `
CREATE TABLE projects (id INTEGER PRIMARY KEY);
CREATE TABLE documents (id INTEGER PRIMARY KEY, project_id INTEGER);
INSERT INTO projects VALUES (1), (2);
INSERT INTO documents VALUES (10, 1), (20, 2);`

func main() {
	ctx := context.Background()
	db, err := gorm.Open(sqlite.Open(":memory:"))
	check(err)
	check(db.Exec(tables).Error)

	project := matcher.Domain[int]("project", "projects")
	document := matcher.Resource[int]("document", "documents").In(project, "project_id")
	read := sekisho.Define("document.read", document).Needs("document", "read")
	authz, err := sekisho.New(ctx, db, sekisho.Config{Operations: []sekisho.AnyOperation{read}})
	check(err)
	defer authz.Close()

	alice := sekisho.User("alice")
	_, err = authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("reader", "*", "document", "read"),
		sekisho.Grant(alice, "reader", "project:1"),
	}})
	check(err)

	fmt.Println(read.Can(ctx, authz, alice, 10)) // true <nil>
	fmt.Println(read.Can(ctx, authz, alice, 20)) // false <nil>
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
