package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
)

type imported struct {
	outcome
	Read     int    `json:"read"`
	Repeats  int    `json:"repeats"`
	Encoding string `json:"encoding"`
}

func (i imported) describe(p page) {
	repeats := ""
	if i.Repeats > 0 {
		repeats = ", and left out " + count(i.Repeats, "repeat")
	}
	p.linef("Read %s as %s%s.", count(i.Read, "row"), i.Encoding, repeats)
	i.outcome.describe(p)
}

func (a *app) importCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Add a file's rows, all or none",
		Long:  fmt.Sprintf(importHelp, policyfile.MaxRows, policyfile.MaxBytes>>20),
		Example: `  sekisho import policy.csv
  sekisho import --replace --dry-run policy.csv`,
		Args: oneArgument("FILE, or - for standard input"),
	}
	flags := a.changeFlags(cmd)
	replace := cmd.Flags().Bool("replace", false, "also remove every row that is not in the file, and take the file's order")
	allowEmpty := cmd.Flags().Bool("allow-empty", false, "let --replace take a file without rows, which removes every row")
	encoding := cmd.Flags().String("encoding", "", encodingUsage)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if _, err := a.source(); err != nil {
			return err
		}
		m, err := a.model()
		if err != nil {
			return err
		}
		name := fileName(args[0])
		file, err := a.readFile(cmd.Context(), args[0], *encoding, m)
		if err != nil {
			return fmt.Errorf("nothing was imported\n%w", err)
		}
		if len(file.Rows) == 0 && *replace && !*allowEmpty {
			return fmt.Errorf("%s has no rows, so --replace would remove every row; add --allow-empty if that is meant", name)
		}
		if err := a.warnOfSlips(cmd.Context(), m, name, file, *replace); err != nil {
			return err
		}

		reason := "import of " + visible(filepath.Base(a.withoutPasswords(name)))
		change := flags.fill(adapter.Change{Add: file.Rows, Replace: *replace, Reason: reason})
		finish := a.showProgress(&change)
		done, err := a.apply(cmd.Context(), create, change)
		finish()
		if line := lineNamedBy(err, file); line > 0 {
			return fmt.Errorf("nothing was imported\n%s: line %d: %w", name, line, err)
		}
		if err != nil {
			return err
		}
		done.allRemoved = true
		return a.print(imported{done, len(file.Rows), file.Repeats, file.Encoding})
	}
	return cmd
}

// lineNamedBy finds the row that the adapter refused, which knows no lines. It returns 0 if unsure.
func lineNamedBy(err error, file policyfile.File) (line int) {
	if !errors.Is(err, fault.ErrInvalid) {
		return 0
	}
	text, longest := err.Error(), 0
	for i, row := range file.Rows {
		// One row's spelling can start another's.
		if spelled := fmt.Sprintf("the row %.300s", row); len(spelled) > longest && strings.Contains(text, spelled) {
			line, longest = file.Lines[i], len(spelled)
		}
	}
	return line
}

func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one %s, but got %s", cmd.Name(), what, count(len(args), "argument"))
		}
		return nil
	}
}
