package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/editing/lint"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

// userPrefix starts the subjects that sekisho.User makes.
const userPrefix = "user:"

// usage learns how names are used, from rows and, where that can matter, from the stored policy.
func (a *app) usage(ctx context.Context, m *engine.Model, rows []adapter.Row, withStored bool) (*lint.Usage, error) {
	usage := lint.NewUsage(m, userPrefix)
	if withStored && slices.ContainsFunc(rows, usage.Depends) {
		if err := a.scanBeforeChange(ctx, usage.Learn); err != nil {
			return nil, err
		}
	}
	for _, row := range rows {
		usage.Learn(row)
	}
	return usage, nil
}

// scanBeforeChange visits the stored rows, if there is a policy yet.
func (a *app) scanBeforeChange(ctx context.Context, visit func(adapter.Row)) error {
	err := a.scan(ctx, -1, func(stored adapter.StoredRow) { visit(stored.Row) })
	// That connection was for reading. The change opens its own.
	closeDatabase(a.db)
	a.db = nil
	if errors.Is(err, errNoPolicy) {
		return nil
	}
	return err
}

// refuseOtherModel refuses a permission of the default model if --model seems to have been forgotten.
// Under a model with deny rows, one row that does not fit stops every check.
func (a *app) refuseOtherModel(ctx context.Context, m *engine.Model, row adapter.Row) error {
	if a.modelPath != "" || row.Type != "p" {
		return nil
	}
	var fitting, others int
	err := a.scanBeforeChange(ctx, func(stored adapter.Row) {
		switch {
		case stored.Type != "p":
		case m.CheckRow(stored) == nil:
			fitting++
		default:
			others++
		}
	})
	if err == nil && others > 0 && fitting == 0 {
		return errors.New("nothing was granted: no stored permission fits the default model, and a row of the wrong shape can stop the service\n" +
			"name the policy's own model with --model; if it is the default one, add --force")
	}
	return err
}

// refuseSlip refuses a typed row whose values seem to be swapped, and warns of any other slip.
func (a *app) refuseSlip(ctx context.Context, m *engine.Model, row adapter.Row, force bool) error {
	usage, err := a.usage(ctx, m, []adapter.Row{row}, true)
	if err != nil {
		return err
	}
	switch slip, found := usage.Judge(row); {
	case !found:
	case slip.Meant == nil || force:
		a.notef("%s", slip.Reason)
	default:
		return fmt.Errorf("nothing was granted: %w\nyou may have meant: %s\nif the row is right as it is, add --force", slip.Reason, grantCommandFor(*slip.Meant))
	}
	return nil
}

// grantCommandFor spells the command that adds a row, quoted for a POSIX shell.
func grantCommandFor(row adapter.Row) string {
	words := []string{"sekisho", "grant"}
	if row.Type != "g" {
		words = append(words, "--type", row.Type)
	}
	plain := regexp.MustCompile(`^[\pL\pN_:./@-]+$`)
	for _, value := range row.WithoutEnd().Fields()[1:] {
		if !plain.MatchString(value) {
			value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
		}
		words = append(words, value)
	}
	if end, ends := row.End(); ends {
		words = append(words, "--until", localTime(end))
	}
	return strings.Join(words, " ")
}

// warnOfSlips only warns, since a file may be the export of a policy in which somebody meant them.
func (a *app) warnOfSlips(ctx context.Context, m *engine.Model, name string, file policyfile.File, replace bool) error {
	usage, err := a.usage(ctx, m, file.Rows, !replace)
	if err != nil {
		return err
	}
	stale, err := a.advise(ctx, file.Rows, replace)
	if err != nil {
		return err
	}
	slips := 0
	warn := func(line int, what any) {
		if slips++; slips <= listedRows {
			a.notef("%s: line %d: %s", name, line, what)
		}
	}
	for i, row := range file.Rows {
		if slip, found := usage.Judge(row); found {
			warn(file.Lines[i], slip)
		} else if why := stale[row]; why != nil {
			warn(file.Lines[i], "the row grants nothing: "+why.Error())
		}
	}
	if slips > listedRows {
		a.notef(`%s: and %s like those; "sekisho lint" lists them all`, name, count(slips-listedRows, "more row"))
	}
	return nil
}
