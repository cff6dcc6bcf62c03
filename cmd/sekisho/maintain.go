package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

type ddl struct {
	Dialect    string   `json:"dialect"`
	Statements []string `json:"statements"`
}

func (d ddl) describe(p page) {
	for i, statement := range d.Statements {
		if i > 0 {
			p.linef("")
		}
		for line := range strings.SplitSeq(statement+";", "\n") {
			p.linef("%s", strings.ReplaceAll(line, "\t", "  "))
		}
	}
}

func (a *app) ddlCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "ddl [sqlite|mysql|postgres]",
		Short:     "Print the SQL that creates the tables",
		Long:      ddlHelp,
		Example:   "  sekisho ddl postgres > migrations/0007_sekisho.sql",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: []string{"sqlite", "mysql", "postgres"},
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				if a.databaseURL() == "" {
					return usagef("name the dialect: sqlite, mysql or postgres")
				}
				source, err := a.source()
				if err != nil {
					return err
				}
				args = []string{source.Dialect}
			}
			statements, err := a.statements(args[0])
			if err != nil {
				return usageError{err}
			}
			return a.print(ddl{args[0], statements})
		},
	}
}

type pruned struct {
	Revisions int64     `json:"pruned"`
	Before    time.Time `json:"before"`
}

func (r pruned) describe(p page) {
	p.linef("Pruned %s from before %s.", count(r.Revisions, "revision"), r.Before.Format(time.RFC3339))
}

func (a *app) pruneCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "prune",
		Short: "Drop old history",
		Long:  pruneHelp,
		Example: `  sekisho prune --older-than 365d
  sekisho prune --before 2026-04-01`,
		Args: cobra.NoArgs,
	}
	age := cmd.Flags().String("older-than", "", "drop what is older than `AGE`, in days or hours: 90d, 36h")
	date := cmd.Flags().String("before", "", "drop what came before `TIME`: 2026-04-01 (in UTC) or 2026-04-01T00:00:00+09:00")
	cmd.MarkFlagsOneRequired("older-than", "before")
	cmd.MarkFlagsMutuallyExclusive("older-than", "before")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		before, err := cutoff(time.Now(), *age, *date)
		if err != nil {
			return usageError{err}
		}
		store, err := a.open(cmd.Context(), readOnly) // without history there is nothing to prune
		if err != nil {
			return err
		}
		revisions, err := store.Prune(cmd.Context(), before)
		if err != nil {
			return err
		}
		return a.print(pruned{revisions, before.UTC()})
	}
	return cmd
}

func cutoff(now time.Time, age, date string) (time.Time, error) {
	if date != "" {
		for _, layout := range []string{time.DateOnly, time.RFC3339} {
			if t, err := time.Parse(layout, date); err == nil && t.After(now) {
				return t, fmt.Errorf("%s is yet to come; to drop all history, use --older-than 0d", date)
			} else if err == nil {
				return t, nil
			}
		}
		return now, fmt.Errorf("%q is not a time such as 2026-04-01 or 2026-04-01T00:00:00+09:00", date)
	}
	// Go's durations will not do: their 6m is minutes, to someone who means months.
	for suffix, unit := range map[string]time.Duration{"d": 24 * time.Hour, "h": time.Hour} {
		digits, ok := strings.CutSuffix(age, suffix)
		if n, err := strconv.ParseInt(digits, 10, 64); ok && err == nil && n >= 0 && n <= int64(math.MaxInt64/unit) {
			return now.Add(-time.Duration(n) * unit), nil
		}
	}
	return now, fmt.Errorf("%q is not an age in days or hours, such as 90d or 36h", age)
}

func (a *app) compareCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "compare",
		Short: "Take in edits made by other programs, now",
		Long:  compareHelp,
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			store, err := a.open(cmd.Context(), adopt)
			if err != nil {
				return err
			}
			entry, err := store.Compare(cmd.Context())
			if err != nil {
				return err
			}
			return a.print(outcomeOf(entry, false))
		},
	}
}
