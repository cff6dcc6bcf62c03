package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/check"
)

type decision struct {
	Allowed  bool      `json:"allowed"`
	Verdicts []verdict `json:"verdicts"`
}

type verdict struct {
	Target  string    `json:"target"`
	Allowed bool      `json:"allowed"`
	Step    int       `json:"step"`
	Detail  string    `json:"detail"`
	Chain   []string  `json:"chain"`
	Grounds []grounds `json:"grounds"`
}

// grounds is a permission that decided, and the grants that lead to it.
type grounds struct {
	Grants     []sourcedGrant `json:"grants"`
	Permission adapter.Row    `json:"permission"`
}

type sourcedGrant struct {
	Grant  adapter.Row `json:"grant"`
	Source *source     `json:"source,omitempty"` // nil for a policy row
}

type source struct {
	Name  string `json:"name"`
	Table string `json:"table,omitempty"`
	Row   string `json:"row,omitempty"`
}

func (s *source) String() string {
	switch {
	case s == nil:
		return ""
	case s.Table == "":
		return fmt.Sprintf("  (%s)", s.Name)
	default:
		return fmt.Sprintf("  (%s: table %s, row %s)", s.Name, s.Table, s.Row)
	}
}

func verdictOf(v check.Verdict) verdict {
	shown := verdict{v.Target, v.Allowed, v.Step, v.Detail, append([]string{}, v.Chain...), []grounds{}}
	add := func(grants []adapter.Row, permission adapter.Row) {
		if permission == (adapter.Row{}) {
			return
		}
		g := grounds{[]sourcedGrant{}, permission}
		for _, row := range grants {
			grant := sourcedGrant{Grant: row}
			if from, ok := v.Sources[row]; ok {
				grant.Source = &source{from.Name, from.Table, from.Row}
			}
			grant.Grant.Values[0] = check.Spoken(row.Values[0])
			g.Grants = append(g.Grants, grant)
		}
		shown.Grounds = append(shown.Grounds, g)
	}
	add(v.Grants, v.Permission)
	for _, also := range v.Also {
		add(also.Grants, also.Permission)
	}
	return shown
}

func (d decision) describe(p page) {
	p.linef("%s", map[bool]string{true: "allow", false: "deny"}[d.Allowed])
	for _, v := range d.Verdicts {
		p.linef("%s: %s, %s", v.Target, map[bool]string{true: "yes", false: "no"}[v.Allowed], v.Detail)
		if !v.Allowed && len(v.Chain) > 0 {
			p.linef("  looked in %s", strings.Join(v.Chain, ", "))
		}
		for _, g := range v.Grounds {
			for _, grant := range g.Grants {
				p.linef("  %s%s", grant.Grant, grant.Source)
			}
			p.linef("  %s", g.Permission)
		}
	}
}

func (a *app) checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check SUBJECT OPERATION ID...",
		Short: "Decide whether a subject may do an operation, and say why",
		Long:  checkHelp,
		Example: `  sekisho check --config sekisho.yaml user:7 document.edit 11 12
  sekisho check --config sekisho.yaml --anonymous document.read 11
  sekisho check --config sekisho.yaml --role group:eng user:7 document.read 11`,
		Annotations: map[string]string{zeroAllows: "true"},
	}
	who := askerFlags(cmd)
	return a.question(cmd, func(ctx context.Context, args []string) error {
		ctx, subject, args := who.take(ctx, args)
		if len(args) < 2 {
			return usagef("check takes SUBJECT OPERATION ID..., or --anonymous OPERATION ID...")
		}
		var d decision
		err := a.ask(ctx, args[0], func(checker *check.Checker, op *check.Operation) (result, error) {
			report, err := checker.Explain(ctx, check.Case{Subject: subject, Operation: op, IDs: args[1:], ShowEnds: true})
			d.Allowed = report.Allowed
			for _, v := range report.Verdicts {
				d.Verdicts = append(d.Verdicts, verdictOf(v))
			}
			return d, err
		})
		if err == nil && !d.Allowed {
			return errNo
		}
		return err
	})
}
