package main

import (
	"context"
	"errors"
	"fmt"
	"os/user"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/db/dburl"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
)

// listedRows is how many rows of each sort a change lists, where the history has the rest.
const listedRows = 20

// changeFlags are those of every command that changes rows.
type changeFlags struct {
	cmd            *cobra.Command
	author, reason string
	dryRun         bool
	ifRevision     int64
}

func (a *app) changeFlags(cmd *cobra.Command) *changeFlags {
	a.declarationFlags(cmd, "to judge new rows by its kinds, and to show in a dry run who gains and loses")
	f := &changeFlags{cmd: cmd}
	flags := cmd.Flags()
	flags.StringVar(&f.author, "author", "", "the author's `NAME` for the history (default cli:LOGIN)")
	flags.StringVar(&f.reason, "reason", "", "`TEXT` for the history")
	flags.BoolVarP(&f.dryRun, "dry-run", "n", false, "show the rows that would come and go, and change nothing")
	flags.Int64Var(&f.ifRevision, "if-revision", 0, "refuse unless the policy is still at revision `N`")
	return f
}

func (f *changeFlags) fill(change adapter.Change) adapter.Change {
	change.Author, change.DryRun = f.author, f.dryRun
	if change.Author == "" {
		change.Author = "cli"
		if login, err := user.Current(); err == nil {
			change.Author += ":" + login.Username
		}
	}
	if f.reason != "" {
		change.Reason = f.reason
	}
	if f.cmd.Flags().Changed("if-revision") {
		change.IfRevision = &f.ifRevision
	}
	return change
}

// outcome is the effect of a change.
type outcome struct {
	Revision  int64         `json:"revision"` // the current one, if none was made
	Changed   bool          `json:"changed"`  // or would, in a dry run
	DryRun    bool          `json:"dry_run"`
	Reordered bool          `json:"reordered"`
	Added     []adapter.Row `json:"added"`
	Removed   []adapter.Row `json:"removed"`
	// Preview is there in a dry run with --config, if the model allows one.
	Preview *editor.Preview `json:"preview,omitempty"`

	allRemoved bool // list every row that goes
}

func outcomeOf(entry adapter.Entry, dryRun bool) outcome {
	return outcome{
		Revision: entry.Revision.Number, DryRun: dryRun, Reordered: entry.Reordered,
		Changed: len(entry.Added)+len(entry.Removed) > 0 || entry.Reordered || entry.Revision != entry.Previous,
		Added:   bare(entry.Added), Removed: bare(entry.Removed),
	}
}

func (o outcome) describe(p page) {
	added, removed := listedRows, listedRows
	if o.DryRun {
		added = 0
	}
	if o.DryRun || o.allRemoved {
		removed = 0
	}
	p.rows("- ", o.Removed, removed)
	p.rows("+ ", o.Added, added)
	if o.Preview != nil {
		p.preview(o.Preview)
	}
	order := ""
	if o.Reordered {
		order = ", order changed"
	}
	switch {
	case o.DryRun:
		p.linef("Dry run at revision %d: %s to add, %d to remove%s. Nothing changed.", o.Revision, count(len(o.Added), "row"), len(o.Removed), order)
	case o.Changed:
		p.linef("Revision %d: %s added, %d removed%s.", o.Revision, count(len(o.Added), "row"), len(o.Removed), order)
	default:
		p.linef("Nothing changed; the policy is at revision %d.", o.Revision)
	}
}

// apply makes a change. A dry run creates nothing, whatever the change itself may.
func (a *app) apply(ctx context.Context, may access, change adapter.Change) (outcome, error) {
	if a.configured { // a wrong file stops every change alike
		if _, err := a.editor(ctx); err != nil {
			return outcome{}, err
		}
	}
	allowed := may
	if change.DryRun {
		allowed = readOnly
	}
	var entry adapter.Entry
	store, err := a.open(ctx, allowed)
	switch {
	case err == nil:
		entry, err = store.Apply(ctx, change)
	case change.DryRun && errors.Is(err, errNoPolicy) && may == create:
		a.notef("%s has no table %s yet; it would be created", dburl.Redact(a.databaseURL()), a.table)
		entry, err = foresee(ctx, nil, change)
	case change.DryRun && errors.Is(err, errNoHistory):
		var stored []adapter.StoredRow
		if stored, err = a.storedRows(ctx); err == nil {
			entry, err = foresee(ctx, stored, change)
		}
	}
	if err == nil {
		a.tellOfEnds(entry)
		a.warnOfLockout(ctx, entry, change.DryRun)
	}
	done := outcomeOf(entry, change.DryRun)
	if err == nil && change.DryRun && a.configured {
		done.Preview, err = a.preview(ctx, entry)
	}
	return done, err
}

// foresee is a dry run where the adapter cannot start, since that would create its tables.
func foresee(ctx context.Context, stored []adapter.StoredRow, change adapter.Change) (adapter.Entry, error) {
	wanted, goes := setOf(change.Add), displaced(change)
	has := map[adapter.Row]bool{}
	var removed []adapter.StoredRow
	for _, s := range stored {
		if !has[s.Row] && !wanted[s.Row] && goes(s.Row) {
			removed = append(removed, s)
		}
		has[s.Row] = true
	}

	// An adapter on an empty database judges the new rows, the author and the reason.
	db, err := dburl.Open("sqlite::memory:")
	if err != nil {
		return adapter.Entry{}, fmt.Errorf("preparing the dry run: %w", err)
	}
	defer closeDatabase(db)
	scratch, err := adapter.New(ctx, db, adapter.Config{})
	if err != nil {
		return adapter.Entry{}, fmt.Errorf("preparing the dry run: %w", err)
	}
	change.Add = slices.DeleteFunc(slices.Clone(change.Add), func(row adapter.Row) bool { return has[row] })
	change.Remove = nil
	entry, err := scratch.Apply(ctx, change)
	entry.Removed = removed
	return entry, err
}

func setOf(rows []adapter.Row) map[adapter.Row]bool {
	set := make(map[adapter.Row]bool, len(rows))
	for _, row := range rows {
		set[row] = true
	}
	return set
}
