// Casbin3 has an enforcer of casbin/v3 on gorm-adapter v3.41, and opens Sekisho on its table.
package main

import (
	"context"
	"fmt"

	"github.com/casbin/casbin/v3"
	"github.com/casbin/casbin/v3/model"
	gormadapter "github.com/casbin/gorm-adapter/v3"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/adapter/fromgorm"
)

func main() {
	ctx := context.Background()
	old := must(gormadapter.NewAdapter("sqlite3", "policy.db", "casbin", "rules"))
	enforcer := must(casbin.NewEnforcer(must(model.NewModelFromString(sekisho.DefaultModel())), old))
	must(enforcer.AddPolicy("reader", "*", "project", "read"))
	must(enforcer.AddGroupingPolicy("alice", "reader", "project:1"))

	store := must(fromgorm.New(ctx, old, adapter.Config{}))
	authz := must(sekisho.New(ctx, store.DB(), sekisho.Config{Adapter: store}))
	defer authz.Close()
	fmt.Println(must(authz.Enforce(ctx, "alice", "project:1", "project", "read")))
	fmt.Println(must(authz.Enforce(ctx, "alice", "project:2", "project", "read")))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
