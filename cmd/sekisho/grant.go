package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
)

const typeUsage = "the row's `TYPE`; p makes it a permission: ROLE DOMAIN OBJECT ACTION"

func (a *app) grantCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "grant SUBJECT ROLE DOMAIN",
		Short: "Give a subject a role in a domain",
		Long:  grantHelp,
		Example: `  sekisho grant user:7 editor project:1
  sekisho grant user:8 editor project:1 --until 2027-01-31
  sekisho grant --type p editor '*' document Edit
  sekisho grant --admin user:1`,
	}
	flags := a.changeFlags(cmd)
	rowType := cmd.Flags().String("type", "g", typeUsage)
	admin := cmd.Flags().Bool("admin", false, "let the one SUBJECT watch and edit the policy everywhere")
	force := cmd.Flags().Bool("force", false, "store the row even if its values seem to be swapped, its domain does not exist, or --model seems to be missing")
	until := cmd.Flags().String("until", "", untilUsage)
	cmd.MarkFlagsMutuallyExclusive("type", "admin")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		m, err := a.model()
		if err != nil {
			return err
		}
		rows, err := rowsOf(*rowType, *admin, args)
		if err != nil {
			return err
		}
		var end time.Time
		if cmd.Flags().Changed("until") {
			if *admin {
				return usagef("--admin gives permissions, and only a grant can end; give them to a role, and grant that with --until")
			}
			if end, err = endOf(*until); err != nil {
				return err
			}
			rows[0] = rows[0].Until(end)
		}
		for _, row := range rows {
			if err := m.CheckNew(row); err != nil {
				if *admin {
					return fmt.Errorf("--admin makes rows of Sekisho's own shape; under this model, add them with --type p: %w", err)
				}
				return usagef("%w%s", err, globHint(args))
			}
		}
		if err := a.refuseSlip(cmd.Context(), m, rows[0], *admin, *force); err != nil {
			return err
		}
		if err := a.refuseStale(cmd.Context(), rows, *force); err != nil {
			return err
		}
		done, err := a.apply(cmd.Context(), create, flags.fill(adapter.Change{Add: rows}))
		if err != nil {
			return err
		}
		if !end.IsZero() {
			a.notef("the grant stops at %s", localTime(end))
		}
		a.warnOfOddNames(args, *admin)
		if row := rows[0].WithoutEnd(); m.Standard() && row.Type == "g" {
			a.warnOfLikelyTypos(cmd.Context(), row)
		}
		return a.print(done)
	}
	return cmd
}

// rowsOf returns the rows that the arguments of grant or revoke spell.
func rowsOf(rowType string, admin bool, args []string) ([]adapter.Row, error) {
	if admin {
		if len(args) != 1 {
			return nil, usagef("--admin takes one SUBJECT, such as user:1")
		}
		// No role stands between: one of any name might have other holders.
		return []adapter.Row{sekisho.Permission(args[0], "*", "policy", "Watch"), sekisho.Permission(args[0], "*", "policy", "Edit")}, nil
	}
	if len(args) == 0 {
		return nil, usagef("name a SUBJECT, a ROLE and a DOMAIN")
	}
	row, err := adapter.NewRow(append([]string{rowType}, args...)...)
	if err != nil {
		return nil, usagef("%w%s", err, globHint(args))
	}
	return []adapter.Row{row}, nil
}

func globHint(args []string) string {
	if slices.ContainsFunc(args, isFile) {
		return "; if you typed *, write '*' so that the shell leaves it alone"
	}
	return ""
}

func isFile(name string) bool {
	_, err := os.Lstat(name)
	return err == nil
}

// warnOfOddNames warns of names that are stored as typed, but that no request is likely to carry.
func (a *app) warnOfOddNames(names []string, admin bool) {
	for _, name := range names {
		if name != strings.TrimSpace(name) {
			a.notef("%q starts or ends with a space, which is part of the name", name)
		}
	}
	if admin && !a.bare && !strings.Contains(names[0], ":") {
		a.notef("unless the service uses bare subjects, it knows this user as %q, which these rows do not name", userPrefix+names[0])
	}
}

// warnOfLikelyTypos warns of a grant that is well formed but probably mistyped.
func (a *app) warnOfLikelyTypos(ctx context.Context, grant adapter.Row) {
	role, domain := grant.Values[1], grant.Values[2]
	if isFile(domain) {
		a.notef("the domain %q is also a file here%s", domain, globHint([]string{domain}))
	}
	if a.db == nil || a.tablesGiveTo(role) {
		return
	}
	var names []string // compared again here, since the table may ignore case
	err := a.db.WithContext(ctx).Table(a.table).Where("ptype IN ('p', 'g') AND v0 = ?", role).Limit(1000).Pluck("v0", &names).Error
	if err == nil && !slices.Contains(names, role) {
		a.notef("the role %q has no permissions yet, so this grant allows nothing", role)
	}
}
