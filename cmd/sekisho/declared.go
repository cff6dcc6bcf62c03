package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/declarations"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/people"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/db/dburl"
)

// questionTimeout is long, since a list may have millions of IDs and no request is waiting.
const questionTimeout = time.Hour

func (a *app) configFlag(cmd *cobra.Command, usage string) {
	cmd.Flags().StringVar(&a.configPath, "config", "", "the declarations `FILE`, "+usage)
}

func (a *app) readDeclarations() (*declarations.File, error) {
	if a.declarations != nil {
		return a.declarations, nil
	}
	if a.configPath == "" {
		return nil, usagef("name the declarations file, with --config")
	}
	input, err := os.Open(a.configPath)
	if err != nil {
		return nil, err
	}
	defer input.Close()
	a.declarations, err = declarations.Read(a.configPath, input)
	return a.declarations, err
}

// modelConfig has what --model and --domain-matching say.
func (a *app) modelConfig() (config sekisho.Config, err error) {
	if config.Model, err = a.modelText(); err != nil {
		return config, err
	}
	if _, err := a.inspect(config.Model); err != nil {
		return config, err
	}
	config.DomainMatching, err = a.domainMatching()
	return config, err
}

// declared holds the declarations against the database. The checker has no policy rows yet.
func (a *app) declared(ctx context.Context) (*check.Checker, error) {
	authz, err := a.trialAuthorizer(ctx)
	if err != nil {
		return nil, err
	}
	return check.Of(authz), nil
}

// trialAuthorizer has an empty policy, and writes nothing to the database.
func (a *app) trialAuthorizer(ctx context.Context) (*sekisho.Authorizer, error) {
	file, err := a.readDeclarations()
	if err != nil {
		return nil, err
	}
	config, err := a.modelConfig()
	if err != nil {
		return nil, err
	}
	config.Timeout, config.CompareEvery, config.Logger = questionTimeout, -1, slog.New(slog.DiscardHandler)
	db, err := a.connect(readOnly)
	if err != nil && file.Err() != nil {
		return nil, file.Err()
	} else if err != nil {
		return nil, err
	}

	// An adapter on the real table would record other programs' edits, and so write.
	scratch, err := dburl.Open("sqlite::memory:")
	if err != nil {
		return nil, err
	}
	a.cleanups = append(a.cleanups, func() { closeDatabase(scratch) })
	if config.Adapter, err = adapter.New(ctx, scratch, adapter.Config{}); err != nil {
		return nil, err
	}
	authz, err := file.Open(ctx, db, config)
	if err != nil {
		return nil, err
	}
	a.closeLater(authz)
	if a.people, err = file.OpenPeople(ctx, db, people.Config{Timeout: config.Timeout, Logger: config.Logger, BareSubjects: a.bare}); err != nil {
		return nil, err
	} else if a.people != nil {
		a.closeLater(a.people)
	}
	return authz, nil
}

// ask prints the answer to a question about an operation, under the rows that the policy table has now.
func (a *app) ask(ctx context.Context, operation string, answer func(*check.Checker, *check.Operation) (result, error)) error {
	checker, err := a.declared(ctx)
	if err != nil {
		return err
	}
	op, ok := checker.Operation(operation)
	if !ok {
		return a.unknownOperation(checker, operation)
	}
	batch := checker.Model().NewIndex().Batch()
	if err := a.scan(ctx, -1, batch.Add); err != nil {
		return err
	}
	rows := batch.Index()
	checker.Assume(rows)
	if rows.HasBad() && rows.Len() == len(rows.Bad()) {
		return fault.Unavailable("reading "+a.table, errors.New("no row fits the model; if the service has its own, name it with --model"))
	}
	r, err := answer(checker, op)
	if err != nil {
		return err
	}
	if err := a.print(r); err != nil {
		return err
	}
	if rows.HasBad() {
		a.notef(`ignored %s; "sekisho lint" tells what is wrong`, count(len(rows.Bad()), "bad row"))
	}
	if ignored := len(rows.IgnoredPatterns()); ignored > 0 {
		a.notef(`took %s letter for letter; if the service matches domains by a function, name it with --domain-matching`, count(ignored, "seeming pattern"))
	}
	return nil
}

func (a *app) unknownOperation(checker *check.Checker, name string) error {
	var names []string
	for _, op := range checker.Operations() {
		names = append(names, op.Name)
	}
	if nearest, _ := declarations.Nearest(name, names); nearest != "" {
		return fmt.Errorf("%s has no operation %q; the nearest is %q", a.configPath, name, nearest)
	}
	return fmt.Errorf("%s declares no operations", a.configPath)
}
