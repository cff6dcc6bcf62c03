package sekisho_test

import (
	"context"
	"fmt"
	"time"

	"github.com/glebarez/sqlite"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

const driveExample = `
	CREATE TABLE workspaces (id INTEGER PRIMARY KEY);
	CREATE TABLE folders (id INTEGER PRIMARY KEY, parent_id INTEGER, workspace_id INTEGER);
	CREATE TABLE documents (id INTEGER PRIMARY KEY, folder_id INTEGER, author_id INTEGER, title TEXT, public BOOLEAN);
	CREATE TABLE workspace_members (user_id INTEGER, workspace_id INTEGER, level INTEGER, accepted BOOLEAN);
	CREATE TABLE team_members (user_id INTEGER, team_id INTEGER);
	CREATE TABLE folder_teams (team_id INTEGER, folder_id INTEGER);
	CREATE TABLE previews (id INTEGER PRIMARY KEY, document_id INTEGER, starts_at DATETIME, ends_at DATETIME);
	INSERT INTO workspaces VALUES (1);
	INSERT INTO folders VALUES (1, NULL, 1), (2, 1, NULL);
	INSERT INTO documents VALUES (10, 1, 7, 'Plan', false), (20, 2, 8, 'Notes', false);
	INSERT INTO team_members VALUES (9, 3);
	INSERT INTO folder_teams VALUES (3, 2);
	INSERT INTO previews VALUES (1, 10, '2026-03-01 00:00:00', '2026-03-08 00:00:00')`

func Example_tableGrants() {
	ctx, db := context.Background(), must(gorm.Open(sqlite.Open("file:drive?mode=memory&cache=shared")))
	must(0, db.Exec(driveExample).Error)
	now := time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)

	workspace := matcher.Domain[int64]("workspace", "workspaces")
	folder := matcher.Domain[int64]("folder", "folders").Nests("parent_id").In(workspace, "workspace_id")
	document := matcher.Resource[int64]("document", "documents").In(folder, "folder_id")

	authors := document.Grants().User("author_id").Role("author")

	members := matcher.Table("workspace_members").User("user_id").
		RoleByValue("level", map[any]string{1: "reader", 2: "writer"}).
		On(workspace, "workspace_id").Where("accepted", true)

	teams := matcher.Table("team_members").User("user_id").RoleFrom("team_id", "team:")
	shares := matcher.Table("folder_teams").SubjectFrom("team_id", "team:").Role("writer").On(folder, "folder_id")

	public := document.Grants().Where("public", true).Subject("anyone").Role("reader")
	previews := matcher.Table("previews").From("starts_at").Until("ends_at").
		Subject("anyone").Role("reader").On(document, "document_id")

	read := sekisho.Define("document.read", document).Needs("document", "read")
	edit := sekisho.Define("document.edit", document).Needs("document", "write").
		Sets("title", "folder_id").Protect("public", "document.public", "write")
	sign := sekisho.Define("document.sign", document).Needs("document", "read").AlsoNeeds("document", "sign")

	authz := must(sekisho.New(ctx, db, sekisho.Config{
		Operations:  []sekisho.AnyOperation{read, edit, sign},
		TableGrants: []matcher.TableGrant{authors, members, teams, shares, public, previews},
		Everyone:    "anyone",
		Now:         func() time.Time { return now },
		Logger:      quiet,
	}))
	defer authz.Close()
	must(authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("reader", "*", "document", "read"),
		sekisho.Permission("writer", "*", "document", "write"),
		sekisho.Grant("author", "writer", "*"),
		sekisho.Grant("group:legal", "reader", "workspace:1"),
	}}))

	fmt.Println(edit.Filter(ctx, authz, sekisho.User(7), 10, 20))
	fmt.Println(read.Filter(ctx, authz, sekisho.Anonymous, 10, 20))

	user := sekisho.User(5)
	ctx = sekisho.WithRoles(ctx, user, "group:legal", "network:office")
	fmt.Println(read.Filter(ctx, authz, user, 10, 20))

	fmt.Println(must(edit.Explain(ctx, authz, sekisho.User(9), 20)))
	// Output:
	// [10] <nil>
	// [10] <nil>
	// [10 20] <nil>
	// user:9 may document.edit (revision 1)
	//   document:20: allowed: the subject holds document, write
	//     chain: folder:2 < folder:1 < workspace:1 < *
	//     g, user:9, team:3, *  (table team_members: user_id = 9, team_id = 3)
	//     g, team:3, writer, folder:2  (table folder_teams: folder_id = 2, team_id = 3)
	//     p, writer, *, document, write
}
