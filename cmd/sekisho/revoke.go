package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho/adapter"
)

// revokeFlags say which rows go.
type revokeFlags struct {
	rowType                string
	admin, all, bad, ended bool
	ids                    []int64
}

func (a *app) revokeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "revoke SUBJECT ROLE DOMAIN",
		Short: "Remove a grant, or any other rows",
		Long:  revokeHelp,
		Example: `  sekisho revoke user:7 editor project:1
  sekisho revoke --type p editor '*' document Edit
  sekisho revoke --all user:7
  sekisho revoke --id 41,42
  sekisho revoke --bad --dry-run`,
	}
	flags := a.changeFlags(cmd)
	var which revokeFlags
	cmd.Flags().StringVar(&which.rowType, "type", "g", typeUsage)
	cmd.Flags().BoolVar(&which.admin, "admin", false, "remove what grant --admin gave the one SUBJECT")
	cmd.Flags().BoolVar(&which.all, "all", false, "remove every row that has the one argument as its subject, role or domain")
	cmd.Flags().BoolVar(&which.bad, "bad", false, "remove every row that does not fit the model")
	cmd.Flags().BoolVar(&which.ended, "ended", false, "remove every grant whose end has passed")
	cmd.Flags().Int64SliceVar(&which.ids, "id", nil, "remove the rows with these `IDS` in the table, and their copies")
	ifPresent := cmd.Flags().Bool("if-present", false, "succeed even if there is nothing to remove")
	cmd.MarkFlagsMutuallyExclusive("type", "admin", "all", "bad", "ended", "id")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		change, err := a.removal(cmd.Context(), which, args, *ifPresent)
		if err != nil {
			return err
		}
		done, err := a.apply(cmd.Context(), adopt, flags.fill(change))
		if err != nil {
			return err
		}
		if !done.Changed && !*ifPresent && !which.bad && !which.ended {
			missing := fmt.Sprintf("no row names %q", strings.Join(args, " "))
			if len(change.Remove) > 0 {
				missing = "there is no row " + change.Remove[0].String()
			}
			return errors.New("nothing was revoked: " + missing + globHint(args) + "\nnames compare exactly; with --if-present this is no error")
		}
		return a.print(done)
	}
	return cmd
}

func (a *app) removal(ctx context.Context, which revokeFlags, args []string, ifPresent bool) (change adapter.Change, err error) {
	switch {
	case (which.bad || which.ended || len(which.ids) > 0) && len(args) > 0:
		err = usagef("--bad, --ended and --id take no arguments; put commas between IDs")
	case which.bad:
		change.Remove, err = a.badRows(ctx)
	case which.ended:
		change.Remove, err = a.endedRows(ctx)
	case len(which.ids) > 0:
		change.Remove, err = a.rowsByID(ctx, which.ids, ifPresent)
	case !which.all:
		change.Remove, err = rowsOf(which.rowType, which.admin, args)
	case len(args) != 1 || args[0] == "*" || strings.TrimSpace(args[0]) == "":
		err = usagef("--all takes one subject, role or domain, other than *")
	default:
		m, err := a.model()
		if err != nil {
			return change, err
		}
		change.RemoveWhere = m.Naming(args[0])
	}
	return change, err
}

func (a *app) badRows(ctx context.Context) ([]adapter.Row, error) {
	m, err := a.model()
	if err != nil {
		return nil, err
	}
	var bad []adapter.Row
	total := 0
	err = a.scan(ctx, -1, func(stored adapter.StoredRow) {
		if total++; m.CheckRow(stored.Row) != nil {
			bad = append(bad, stored.Row)
		}
	})
	if err == nil && a.modelPath == "" && 2*len(bad) > total {
		return nil, fmt.Errorf("%d of %s do not fit Sekisho's model, so the policy may have another; name it with --model, or remove rows by --id",
			len(bad), count(total, "row"))
	}
	return bad, err
}

// endedRows keeps each end, so that a grant which somebody extends meanwhile stays.
func (a *app) endedRows(ctx context.Context) (ended []adapter.Row, err error) {
	now := time.Now()
	err = a.scan(ctx, -1, func(stored adapter.StoredRow) {
		if end, ends := stored.Row.End(); ends && !now.Before(end) {
			ended = append(ended, stored.Row)
		}
	})
	return ended, err
}

func (a *app) rowsByID(ctx context.Context, ids []int64, ifPresent bool) ([]adapter.Row, error) {
	unseen := map[int64]bool{}
	for _, id := range ids {
		unseen[id] = true
	}
	var rows []adapter.Row
	err := a.scan(ctx, -1, func(stored adapter.StoredRow) {
		if unseen[stored.ID] {
			delete(unseen, stored.ID)
			rows = append(rows, stored.Row)
		}
	})
	if at := slices.IndexFunc(ids, func(id int64) bool { return unseen[id] }); err == nil && at >= 0 && !ifPresent {
		return nil, fmt.Errorf("nothing was revoked: no row has the ID %d", ids[at])
	}
	return rows, err
}
