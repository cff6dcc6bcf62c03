package main

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/declarations"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/editing/lint"
)

// findingRows is enough for a whole path that is too deep.
const findingRows = 12

// The codes of findings about the declarations.
const (
	missingIndex = "missing-index"
	softDeletes  = "soft-deletes"
)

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

func findingCodes() []string {
	return slices.Concat(lint.Codes(), editor.FindingCodes(), []string{missingIndex, softDeletes})
}

func (a *app) lintCommand() *cobra.Command {
	codes := findingCodes()
	cmd := &cobra.Command{
		Use:   "lint [FILE]",
		Short: "Look for likely mistakes, in the database or in a file",
		Long:  lintHelp,
		Example: `  sekisho lint
  sekisho lint --config sekisho.yaml
  sekisho lint --ignore redundant-row policy.csv`,
		Args: cobra.MaximumNArgs(1),
	}
	ignored := cmd.Flags().StringSlice("ignore", nil, "leave out the findings with these `CODES`")
	encoding := cmd.Flags().String("encoding", "", encodingUsage)
	a.declarationFlags(cmd, "to count its table grants, and to look for missing things, people and indexes")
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
		var sources []lint.Source
		var advice []lint.Finding
		if a.configured {
			if sources, advice, err = a.lintDeclarations(cmd.Context()); err != nil {
				return unanswered(err)
			}
		}
		var rows []adapter.StoredRow
		if len(args) == 0 {
			rows, err = a.storedRows(cmd.Context())
			if a.configured && a.table == defaultTable && errors.Is(err, errNoPolicy) { // a new draft is worth checking too
				a.notef("there is no policy table yet")
			} else if err != nil {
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
		if a.configured {
			more, err := a.lintByKinds(cmd.Context(), rows)
			if err != nil {
				return err
			}
			advice = append(more, advice...)
		}
		findings := append(lint.Run(rows, m, time.Now(), userPrefix, sources...), advice...)
		findings = slices.DeleteFunc(findings, func(f lint.Finding) bool { return slices.Contains(*ignored, f.Code) })
		if err := a.print(linted{len(rows), append([]lint.Finding{}, findings...)}); err != nil || len(findings) == 0 {
			return err
		}
		return errNo
	}
	return cmd
}

// lintDeclarations returns what gives grants beside the policy, and what start-up would warn of.
func (a *app) lintDeclarations(ctx context.Context) (sources []lint.Source, findings []lint.Finding, err error) {
	e, err := a.editor(ctx)
	if err != nil {
		return nil, nil, err
	}
	checker := e.Checker
	all := checker.Advice()
	if a.people != nil {
		all = slices.Concat(all, a.people.Advice())
	}
	for _, advice := range all {
		finding := lint.Finding{Code: missingIndex, Severity: lint.Warning, Message: advice.Text, Rows: []adapter.Row{}}
		if advice.CreateIndex == "" {
			finding.Code, finding.Message = softDeletes, advice.Kind.Table+": "+declarations.Reworded(advice.Text)
		}
		findings = append(findings, finding)
	}
	everyone, signedIn := checker.Everyone()
	return lint.Sources(checker.DeclaredGrants(), everyone, signedIn), findings, nil
}

// lintByKinds finds the rows on things and people that do not exist.
func (a *app) lintByKinds(ctx context.Context, rows []adapter.StoredRow) ([]lint.Finding, error) {
	e, err := a.editor(ctx)
	if err != nil {
		return nil, err
	}
	return e.Operator().Findings(ctx, e.Checker.Model().NewIndex().Apply(nil, rows).At(e.Checker.Now()))
}
