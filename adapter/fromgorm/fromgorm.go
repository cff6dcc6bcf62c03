// Package fromgorm opens Sekisho's adapter on the database and table of a gorm-adapter that a program already has.
//
// It works with gorm-adapter v3.39.0 and v3.41.0. Stay on v3.39.0 while your own
// enforcer is casbin/v2, since later versions are for casbin/v3.
//
// It is the only package of Sekisho that links gorm-adapter, and with it the drivers
// for SQL Server, PostgreSQL and SQLite. That SQLite driver registers the same name as
// modernc.org/sqlite, so a program with both panics at start-up.
package fromgorm

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"

	gormadapter "github.com/casbin/gorm-adapter/v3"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
	"gorm.io/plugin/dbresolver"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/sqltx"
)

// noMigrationKey is the key under which gormadapter.TurnOffAutoMigrate marks a handle's context.
const noMigrationKey = "disableMigrateKey"

// ownerKey keeps the old adapter reachable from ours: its finalizer would close the pool that they share.
type ownerKey struct{}

// New returns an adapter on old's database and table, for sekisho.Config.Adapter. Its DB method gives
// that database. old goes on working. The two share one pool, so old.Close ends both.
//
// Leave config.Table empty: the table is old's, with any prefix or schema. Of a custom table
// struct, Sekisho reads only id, ptype and v0 to v5. New values have at most 100 characters,
// even in wider columns. After gormadapter.TurnOffAutoMigrate, config.SkipDDL counts as set,
// so your migrations must create Sekisho's tables.
//
// Sekisho counts every row of one table in one database. So the error matches
// sekisho.ErrUnsupported if old:
//
//   - is filtered, or has conditions from its handle or a GORM plugin;
//   - comes from NewAdapterByMulDb, and so moves to whichever database was named last;
//   - is routed by dbresolver to a database of its own. Open that one, and use [adapter.New].
//
// It matches sekisho.ErrMisuse if old's handle is a transaction.
// A later LoadFilteredPolicy narrows only the enforcer that calls it.
func New(ctx context.Context, old *gormadapter.Adapter, config adapter.Config) (*adapter.Adapter, error) {
	if old == nil || old.GetDb() == nil {
		return nil, fault.Misuse("fromgorm.New needs an adapter from one of gorm-adapter's constructors")
	}
	theirs := old.GetDb()
	switch {
	case sqltx.InTransaction(theirs):
		return nil, fault.Misuse("the gorm-adapter belongs to a transaction: hand over one on the pool, and join transactions with In")
	case old.IsFiltered():
		return nil, fault.Unsupported("the gorm-adapter is filtered, and Sekisho would count every row of its table: if that is right, hand over one that has no filter")
	case switchesDatabases(theirs):
		return nil, fault.Unsupported("the gorm-adapter comes from NewAdapterByMulDb, and moves to whichever database was named last: open the one that you mean, and use adapter.New")
	}

	// Only a dry run shows the table, which gorm-adapter sets in a scope. It loads with no context.
	load := theirs.Session(&gorm.Session{DryRun: true, Context: context.Background(), Logger: logger.Discard}).
		Clauses(dbresolver.Write).Find(&[]gormadapter.CasbinRule{})
	if load.Error != nil {
		return nil, fault.Unavailable("finding the gorm-adapter's table", load.Error)
	}
	table, err := wholeTable(load.Statement)
	if err != nil {
		return nil, err
	}
	if config.Table != "" && config.Table != table {
		return nil, fault.Misuse("Config.Table is %q, and the gorm-adapter's table is %q: leave it empty", config.Table, table)
	}
	config.Table = table

	// Initialized drops that scope for good. With NewDB alone, the next Session would bring it back.
	db := theirs.Session(&gorm.Session{NewDB: true, Initialized: true}).WithContext(context.WithValue(context.Background(), ownerKey{}, old))
	pool, err := load.DB()
	if err != nil {
		return nil, fault.Misuse("the gorm-adapter's database handle has no pool: %w", err)
	}
	if !sqltx.IsSource(db, pool) {
		return nil, fault.Unsupported("the table %s is routed to a database of its own: open that database, and use adapter.New", table)
	}

	inherited := !config.SkipDDL && theirs.Statement.Context != nil && theirs.Statement.Context.Value(noMigrationKey) != nil
	config.SkipDDL = config.SkipDDL || inherited
	ours, err := adapter.New(ctx, db, config)
	if inherited && errors.Is(err, adapter.ErrFormat) {
		err = fmt.Errorf("%w (TurnOffAutoMigrate counts as SkipDDL)", err)
	}
	return ours, err
}

// wholeTable returns the table of a query that reads every row of just one.
func wholeTable(query *gorm.Statement) (string, error) {
	text := query.SQL.String()
	_, from, _ := strings.Cut(text, " FROM ")
	table := strings.NewReplacer("`", "", `"`, "").Replace(from)
	if table == "" || query.Quote(table) != from {
		return "", fault.Unsupported("the gorm-adapter loads with %q, and Sekisho can only read a whole table: if every row should count, use adapter.New", text)
	}
	return table, nil
}

// switchesDatabases reports whether dbresolver has the policy of gormadapter.InitDbResolver, which
// all adapters of a DbPool share. dbresolver does not export its settings; if they move, the answer is yes.
func switchesDatabases(db *gorm.DB) bool {
	resolver, ok := db.Plugins[new(dbresolver.DBResolver).Name()].(*dbresolver.DBResolver)
	if !ok {
		return false
	}
	configs := reflect.ValueOf(resolver).Elem().FieldByName("configs")
	if !configs.IsValid() || configs.Type() != reflect.TypeFor[[]dbresolver.Config]() {
		return true
	}
	for i := range configs.Len() {
		policy := reflect.Indirect(configs.Index(i).FieldByName("Policy").Elem())
		if policy.IsValid() && policy.Type().PkgPath() == reflect.TypeFor[gormadapter.Adapter]().PkgPath() {
			return true
		}
	}
	return false
}
