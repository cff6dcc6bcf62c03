package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/policy/index"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// This file is what --config adds to a change. The judging is the policy page's own.

// declarationFlags are those of a command that must tell people from roles.
func (a *app) declarationFlags(cmd *cobra.Command, usage string) {
	a.configFlag(cmd, usage)
	cmd.Flags().BoolVar(&a.bare, "bare-subjects", false, `the policy names users without "user:", so a user who is named like a role holds it`)
}

// editor holds the declarations against the database, once.
func (a *app) editor(ctx context.Context) (*editor.Editor, error) {
	if a.editing != nil {
		return a.editing, nil
	}
	checker, err := a.declared(ctx)
	if err != nil {
		return nil, unanswered(err)
	}
	// The checker keeps that connection, which is for reading. A change opens its own.
	db := a.db
	a.db, a.cleanups = nil, slices.Insert(a.cleanups, 0, func() { closeDatabase(db) })

	a.editing = &editor.Editor{Checker: checker, UserPrefix: userPrefix}
	if a.bare {
		a.editing.UserPrefix = ""
	}
	if directory := a.people; directory != nil {
		a.editing.Lookup = func(ctx context.Context, _ string, subjects []string) (map[string]string, error) {
			return directory.Names(ctx, subjects)
		}
		a.editing.Search = func(ctx context.Context, _, text string, limit int) (found []editor.Person, err error) {
			if person, ok := directory.WithLogin(ctx, text); ok { // an operator may know no other name
				return []editor.Person{editor.Person(person)}, nil
			}
			people, err := directory.Search(ctx, text, limit)
			for _, person := range people {
				found = append(found, editor.Person(person))
			}
			return found, err
		}
	}
	return a.editing, nil
}

// storedPolicy has no rows if there is no policy table yet.
func (a *app) storedPolicy(ctx context.Context, e *editor.Editor) (*index.Index, error) {
	policy, err := a.indexOf(ctx, e.Checker.Model(), func(adapter.StoredRow) bool { return true })
	if err != nil && !errors.Is(err, errNoPolicy) {
		return nil, err
	}
	return policy, nil
}

// advise warns of unknown people and misspelled permissions, and returns what is wrong with each row that would grant nothing.
// Without --config it knows of none.
func (a *app) advise(ctx context.Context, rows []adapter.Row, replace bool) (stale map[adapter.Row]error, err error) {
	if !a.configured {
		return nil, nil
	}
	e, err := a.editor(ctx)
	if err != nil {
		return nil, err
	}
	policy := e.Checker.Model().NewIndex()
	if !replace {
		if policy, err = a.storedPolicy(ctx, e); err != nil {
			return nil, err
		}
		closeDatabase(a.db) // that connection too was for reading
		a.db = nil
	}
	advice, err := e.Operator().Advise(ctx, policy, rows)
	if err != nil {
		return nil, err
	}
	for _, warning := range advice.Warnings[:min(len(advice.Warnings), listedRows)] {
		a.notef("%s", warning)
	}
	if advice.WarningCount > listedRows {
		a.notef("and %s like those", count(advice.WarningCount-listedRows, "more warning"))
	}
	return advice.Stale, nil
}

// refuseStale refuses a typed row in a domain that the declarations or the tables do not have.
func (a *app) refuseStale(ctx context.Context, rows []adapter.Row, force bool) error {
	stale, err := a.advise(ctx, rows, false)
	switch why := stale[rows[0]]; {
	case why == nil:
	case force:
		a.notef("the row grants nothing: %s", why)
	default:
		return fmt.Errorf("nothing was granted: %w\nif the row is right as it is, add --force", why)
	}
	return err
}

// tablesGiveTo reports whether a table grant can give a role its rights. It knows only with --config.
func (a *app) tablesGiveTo(role string) bool {
	return a.editing != nil && slices.ContainsFunc(a.editing.Checker.DeclaredGrants(), func(g *schema.TableGrant) bool { return g.Takes(role) })
}

// preview reads the policy after the dry run. So if another change comes in between, --if-revision refuses this one.
func (a *app) preview(ctx context.Context, effect adapter.Entry) (*editor.Preview, error) {
	e, err := a.editor(ctx)
	if err != nil {
		return nil, err
	}
	policy, err := a.storedPolicy(ctx, e)
	if err != nil {
		return nil, err
	}
	preview, notes, err := e.Operator().Preview(ctx, policy, effect)
	if err != nil {
		return nil, err
	}
	if preview == nil {
		a.notef("the dry run cannot tell who gains and loses")
	}
	for _, note := range notes {
		a.notef("%s", note)
	}
	return preview, nil
}
