package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

func (a *app) undoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "undo REVISION",
		Short: "Reverse one revision, as a new change",
		Long:  undoHelp,
		Example: `  sekisho undo 12 --dry-run
  sekisho undo 12 --reason "wrong department"`,
		Args: oneArgument("REVISION"),
	}
	flags := a.changeFlags(cmd)
	skipBad := cmd.Flags().Bool("skip-bad", false, "leave out removed rows that do not fit the model")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		number, err := strconv.ParseInt(args[0], 10, 64)
		if err != nil || number < 1 {
			return usagef("%q is not a revision's number", args[0])
		}
		m, err := a.model()
		if err != nil {
			return err
		}
		store, err := a.open(cmd.Context(), readOnly)
		if err != nil {
			return err
		}
		entries, err := store.History(cmd.Context(), adapter.HistoryQuery{Revision: number})
		if err != nil {
			return err
		}
		if len(entries) == 0 {
			return fmt.Errorf("the history has no revision %d: it is yet to come, or was pruned", number)
		}

		entry := entries[0]
		back := sortOut(entry.Removed, func(row adapter.Row) error { return cmp.Or(m.CheckRow(row), policyfile.CheckShape(row)) })
		if len(back.Bad) > 0 && !*skipBad {
			return fmt.Errorf("revision %d removed %s that cannot come back; name the policy's own model with --model, or add --skip-bad\n%s: %s",
				number, count(len(back.Bad), "row"), back.Bad[0].Row, back.Bad[0].Problem)
		}
		change := adapter.Change{Add: back.Rows, Remove: bare(entry.Added), Reason: fmt.Sprintf("undo of revision %d", number)}
		spared, err := a.spareOvertaken(cmd.Context(), m, &change)
		if err != nil {
			return err
		}
		done, err := a.apply(cmd.Context(), adopt, flags.fill(change))
		if err != nil {
			return err
		}
		if spared > 0 && !done.Changed {
			return errors.New(`nothing was undone; use "sekisho grant" or "sekisho revoke"`)
		}
		if !m.CanSkipBadRows() && (entry.Reordered || len(done.Added) > 0) {
			a.notef("undo does not restore the order of rows; if order decides under this model, set it with import --replace")
		}
		return a.print(done)
	}
	return cmd
}

// spareOvertaken takes the grants that later revisions have changed out of an undo, tells of them, and counts them.
func (a *app) spareOvertaken(ctx context.Context, m *engine.Model, undo *adapter.Change) (int, error) {
	touched := map[adapter.Row]bool{}
	for _, row := range slices.Concat(undo.Add, undo.Remove) {
		touched[row.WithoutEnd()] = true
	}
	policy, err := a.indexOf(ctx, m, func(stored adapter.StoredRow) bool { return touched[stored.Row.WithoutEnd()] })
	if err != nil {
		return 0, err
	}
	overtaken := policy.Overtaken(undo.Remove, undo.Add)
	for _, grant := range overtaken[:min(len(overtaken), listedRows)] {
		a.notef("%s has been changed or revoked since, so the undo leaves it as it is now", grant)
	}
	if more := len(overtaken) - listedRows; more > 0 {
		a.notef("and %s like those", count(more, "more grant"))
	}
	spared := setOf(overtaken)
	isSpared := func(row adapter.Row) bool { return spared[row.WithoutEnd()] }
	undo.Add, undo.Remove = slices.DeleteFunc(undo.Add, isSpared), slices.DeleteFunc(undo.Remove, isSpared)
	return len(overtaken), nil
}
