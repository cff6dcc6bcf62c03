// Modernc runs Sekisho on modernc.org/sqlite, which panics if another driver is named "sqlite" too.
package main

import (
	"context"
	"fmt"
	"log"

	"gorm.io/driver/sqlite"
	"gorm.io/gorm"
	_ "modernc.org/sqlite"

	"github.com/sekisho-go/sekisho"
	_ "github.com/sekisho-go/sekisho/admin"
	_ "github.com/sekisho-go/sekisho/authzen"
	"github.com/sekisho-go/sekisho/matcher"
	_ "github.com/sekisho-go/sekisho/middleware"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	db, err := gorm.Open(sqlite.New(sqlite.Config{DriverName: "sqlite", DSN: "modernc.db"}))
	if err != nil {
		return err
	}
	if err := db.Exec("CREATE TABLE teams (id INTEGER PRIMARY KEY); INSERT INTO teams VALUES (1), (2)").Error; err != nil {
		return err
	}
	join := sekisho.Define("team.join", matcher.Domain[int64]("team", "teams")).Needs("team", "join")
	authz, err := sekisho.New(ctx, db, sekisho.Config{Operations: []sekisho.AnyOperation{join}})
	if err != nil {
		return err
	}
	defer authz.Close()
	if _, err := authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{sekisho.Permission("alice", "team:1", "team", "join")}}); err != nil {
		return err
	}
	for _, id := range []int64{1, 2} {
		allowed, err := join.Can(ctx, authz, "alice", id)
		if err != nil {
			return err
		}
		fmt.Println(allowed)
	}
	return nil
}
