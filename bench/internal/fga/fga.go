// Package fga runs OpenFGA in this process, on PostgreSQL, with its caches of answers and tuples off, so that it is as fresh as Sekisho.
// It is called as a library: there is no listener, no gRPC between, and no exporter of traces or metrics.
// It knows comics, departments and everything. Mapping episodes to comics is left to the caller's SQL.
package fga

import (
	"context"
	"fmt"
	"io/fs"
	"math"
	"time"

	"github.com/openfga/openfga/assets"
	"github.com/openfga/openfga/pkg/server"
	"github.com/openfga/openfga/pkg/storage/postgres"
	"github.com/openfga/openfga/pkg/storage/sqlcommon"
	"github.com/pressly/goose/v3"

	"github.com/sekisho-go/sekisho/bench/internal/scratch"
)

const (
	connections = 24
	// batchConcurrency is well under the pool, since a check holds a connection
	// at each level while it waits for the next. More checks at once can stall for good.
	batchConcurrency = 4
	// patience replaces timeouts of a few seconds, which a busy machine would reach.
	patience = time.Minute
)

// Engine is an OpenFGA server with one store. It is safe for concurrent use.
type Engine struct {
	server       *server.Server
	store, model string
}

// Open starts OpenFGA on a database of its own, such as one from Beside, and loads the
// policy. A kept database that has the right number of tuples is not loaded again.
func Open(ctx context.Context, database *scratch.Database, policy Policy) (*Engine, error) {
	if database.Server != scratch.PostgreSQL {
		return nil, fmt.Errorf("OpenFGA runs on PostgreSQL here, and not on %s", database.Server)
	}
	if err := migrate(ctx, database); err != nil {
		return nil, err
	}
	datastore, err := postgres.New(database.URL, sqlcommon.NewConfig(sqlcommon.WithMaxOpenConns(connections)))
	if err != nil {
		return nil, err
	}
	s, err := server.NewServerWithOpts(
		server.WithDatastore(datastore),
		server.WithCheckQueryCacheEnabled(false),
		server.WithCheckIteratorCacheEnabled(false),
		server.WithListObjectsIteratorCacheEnabled(false),
		server.WithSharedIteratorEnabled(false),
		server.WithMaxChecksPerBatchCheck(math.MaxInt32),
		server.WithMaxConcurrentChecksPerBatchCheck(batchConcurrency),
		server.WithRequestTimeout(patience),
		// By default a list ends without a word at 1,000 objects, or after 3 seconds.
		server.WithListObjectsMaxResults(0),
		server.WithListObjectsDeadline(0),
	)
	if err != nil {
		datastore.Close()
		return nil, err
	}
	e := &Engine{server: s}
	if err := e.load(ctx, database, policy); err != nil {
		e.Close()
		return nil, err
	}
	return e, nil
}

// migrate runs OpenFGA's own migrations. Its package for that registers a second driver named sqlite, which panics.
func migrate(ctx context.Context, database *scratch.Database) error {
	pool, err := database.DB.DB()
	if err != nil {
		return err
	}
	migrations, err := fs.Sub(assets.EmbedMigrations, assets.PostgresMigrationDir)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(goose.DialectPostgres, pool, migrations)
	if err != nil {
		return err
	}
	_, err = provider.Up(ctx)
	return err
}

// Close stops the server, and closes its connections.
func (e *Engine) Close() { e.server.Close() }
