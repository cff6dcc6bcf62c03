package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/lint"
)

// findingRows is enough for a whole path that is too deep.
const findingRows = 12

type linted struct {
	Rows     int            `json:"rows"`
	Findings []lint.Finding `json:"findings"`
}

func (l linted) describe(p page) {
	for _, f := range l.Findings {
		p.linef("%s: %s [%s]", f.Severity, f.Message, f.Code)
		p.rows("    ", f.Rows, findingRows)
	}
	p.linef("%s in %s.", count(len(l.Findings), "finding"), count(l.Rows, "row"))
}

func (a *app) lintCommand() *cobra.Command {
	codes := lint.Codes()
	cmd := &cobra.Command{
		Use:   "lint [FILE]",
		Short: "Look for likely mistakes, in the database or in a file",
		Long: "Look for likely mistakes, in the database or else in FILE (- is standard input).\nThe exit code is 1 if there are any. The codes of findings are:\n\n  " +
			strings.Join(codes, "\n  "),
		Example: `  sekisho lint
  sekisho lint --ignore redundant-row policy.csv`,
		Args: cobra.MaximumNArgs(1),
	}
	ignored := cmd.Flags().StringSlice("ignore", nil, "leave out the findings with these `CODES`")
	encoding := cmd.Flags().String("encoding", "", encodingUsage)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		for _, code := range *ignored {
			if !slices.Contains(codes, code) {
				return usagef("%q is no finding's code; they are %s", code, strings.Join(codes, ", "))
			}
		}
		m, err := a.model()
		if err != nil {
			return err
		}
		var rows []adapter.StoredRow
		if len(args) == 0 {
			if rows, err = a.storedRows(cmd.Context()); err != nil {
				return err
			}
		} else {
			file, err := a.readFile(cmd.Context(), args[0], *encoding, m)
			if err != nil {
				return err
			}
			for i, row := range file.Rows {
				rows = append(rows, adapter.StoredRow{ID: int64(i + 1), Row: row})
			}
		}
		findings := slices.DeleteFunc(lint.Run(rows, m, userPrefix), func(f lint.Finding) bool { return slices.Contains(*ignored, f.Code) })
		if err := a.print(linted{len(rows), append([]lint.Finding{}, findings...)}); err != nil || len(findings) == 0 {
			return err
		}
		return errFindings
	}
	return cmd
}
