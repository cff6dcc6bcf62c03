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

// learned is what the stored policy, and the rows to add, tell about a new row.
type learned struct {
	*lint.Usage
	// These count the stored permissions that fit the model, and those that do not.
	fitting, misfits int
}

// learn reads some rows and, where that can matter, the stored policy.
func (a *app) learn(ctx context.Context, m *engine.Model, rows []adapter.Row, withStored bool) (learned, error) {
	l := learned{Usage: lint.NewUsage(m, userPrefix)}
	if withStored && slices.ContainsFunc(rows, l.Depends) {
		err := a.scan(ctx, -1, func(stored adapter.StoredRow) {
			switch l.Learn(stored.Row); {
			case stored.Row.Type != "p":
			case m.CheckRow(stored.Row) == nil:
				l.fitting++
			default:
				l.misfits++
			}
		})
		// That connection was for reading. The change opens its own.
		closeDatabase(a.db)
		a.db = nil
		if err != nil && !errors.Is(err, errNoPolicy) {
			return learned{}, err
		}
	}
	for _, row := range rows {
		l.Learn(row)
	}
	return l, nil
}

// refuseSlip refuses a typed row whose values seem to be swapped, and warns of any other slip. The rows of --admin have none.
// It also refuses a permission if --model seems to have been forgotten: under deny rows, one row that does not fit stops every check.
func (a *app) refuseSlip(ctx context.Context, m *engine.Model, row adapter.Row, admin, force bool) error {
	checkModel := a.modelPath == "" && row.Type == "p" && !force
	usage, err := a.learn(ctx, m, []adapter.Row{row}, !admin || checkModel)
	switch {
	case err != nil:
		return err
	case checkModel && usage.misfits > 0 && usage.fitting == 0:
		return errors.New("nothing was granted: no stored permission fits the default model, and a row of the wrong shape can stop the service\n" +
			"name the policy's own model with --model; if it is the default one, add --force")
	case admin:
		return nil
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
	usage, err := a.learn(ctx, m, file.Rows, !replace)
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
