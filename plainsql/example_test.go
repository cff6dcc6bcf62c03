package plainsql_test

import (
	"context"
	"database/sql"
	"fmt"

	_ "github.com/glebarez/sqlite"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/plainsql"
)

var (
	Projects = matcher.Domain[int64]("project", "projects")
	Tasks    = matcher.Resource[int64]("task", "tasks").In(Projects, "project_id")
	EditTask = sekisho.Define("task.edit", Tasks).Needs("task", "edit")
)

const tables = `CREATE TABLE projects (id bigint PRIMARY KEY);
CREATE TABLE tasks (id bigint PRIMARY KEY, project_id bigint, title varchar(50));
INSERT INTO projects VALUES (1), (2);
INSERT INTO tasks VALUES (11, 1, 'plan'), (12, 1, 'build'), (21, 2, 'secret')`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func rename(ctx context.Context, db *sql.DB, authz *sekisho.Authorizer, user sekisho.Subject, id int64, title string) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if err := EditTask.Authorize(ctx, plainsql.Locking(authz, tx), user, id); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, "UPDATE tasks SET title = ? WHERE id = ?", title, id); err != nil {
		return err
	}
	return tx.Commit()
}

func tasksAfter(ctx context.Context, db *sql.DB, authz *sekisho.Authorizer, user sekisho.Subject, last int64) (*sql.Rows, error) {
	allowed, args, err := EditTask.SQL(ctx, authz, user, sekisho.SQLOptions{Alias: "t", Args: []any{last}, LimitHint: 50})
	if err != nil {
		return nil, err
	}
	return db.QueryContext(ctx, "SELECT t.title FROM tasks t WHERE t.id > ? AND "+allowed+" ORDER BY t.id LIMIT 50", args...)
}

func Example() {
	ctx, user := context.Background(), sekisho.User(7)
	db := must(sql.Open("sqlite", ":memory:"))
	defer db.Close()
	must(db.ExecContext(ctx, tables))

	authz, err := plainsql.New(ctx, db, sekisho.Config{Operations: []sekisho.AnyOperation{EditTask}})
	if err != nil {
		panic(err)
	}
	defer authz.Close()
	must(authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("editor", "*", "task", "edit"),
		sekisho.Grant(user, "editor", "project:1"),
	}}))

	fmt.Println(rename(ctx, db, authz, user, 12, "ship"))
	fmt.Println(rename(ctx, db, authz, user, 21, "leak"))

	rows := must(tasksAfter(ctx, db, authz, user, 0))
	defer rows.Close()
	for rows.Next() {
		var title string
		must(0, rows.Scan(&title))
		fmt.Println(title)
	}
	must(0, rows.Err())
	// Output:
	// <nil>
	// not permitted
	// plan
	// ship
}
