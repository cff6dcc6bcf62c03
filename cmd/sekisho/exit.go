package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/db/dburl"
)

const (
	exitOK          = 0
	exitRefused     = 1
	exitUsage       = 2
	exitDatabase    = 3
	exitConflict    = 4
	exitUnknown     = 5
	exitInterrupted = 130
)

// zeroAllows annotates a command whose exit code 0 means "allow".
const zeroAllows = "zero allows"

// errNo ends a run whose output has already given the answer: lint's findings, or a denial.
var errNo = errors.New("the answer is no")

// noAnswerError is a failure of a command in which exit code 1 is an answer.
type noAnswerError struct{ error }

func (e noAnswerError) Unwrap() error { return e.error }

func unanswered(err error) error {
	if err == nil || errors.Is(err, errNo) {
		return err
	}
	return noAnswerError{err}
}

// usageError is a mistake on the command line itself.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func exitCode(ctx context.Context, err error) int {
	switch {
	case errors.Is(err, adapter.ErrCommitUnknown):
		return exitUnknown
	case ctx.Err() != nil:
		return exitInterrupted
	case errors.As(err, &usageError{}):
		return exitUsage
	case errors.Is(err, adapter.ErrConflict):
		return exitConflict
	case errors.Is(err, fault.ErrUnavailable), errors.Is(err, adapter.ErrFormat), errors.Is(err, fault.ErrUnsupported):
		return exitDatabase
	case errors.As(err, &noAnswerError{}):
		return exitUsage
	}
	return exitRefused
}

// fail reports err, and returns the exit code.
func (a *app) fail(ctx context.Context, cmd *cobra.Command, err error) int {
	code, text := exitCode(ctx, err), err.Error()
	switch {
	case errors.Is(err, errNo):
		return code
	case code == exitUnknown:
		text += "\nThe change is whole or absent: see \"sekisho log\", or run it again."
	case code == exitInterrupted:
		text = "interrupted"
	case errors.As(err, &usageError{}):
		text = fmt.Sprintf("%s\nSee \"%s --help\".", strings.TrimSpace(text), cmd.CommandPath())
	}
	a.notef("%s", text)
	if a.json {
		// If this fails too, standard error and the code have told the story.
		_ = writeJSON(a.stdout, struct {
			Error string `json:"error"`
			Code  int    `json:"exit_code"`
		}{a.withoutPasswords(text), code})
	}
	return code
}

// withoutPasswords covers a URL given in the wrong place, which an error then
// echoes as a file name, a flag or a command.
func (a *app) withoutPasswords(text string) string {
	url := regexp.MustCompile(`(?s)[A-Za-z][A-Za-z0-9+]*:/.*|[^=]*:.*@.*/.*|(?i:password)=.*`)
	for _, arg := range append([]string{a.defaultURL}, a.args...) {
		if found := url.FindString(arg); found != "" {
			redacted, quoted := dburl.Redact(found), strconv.Quote(found)
			text = strings.ReplaceAll(text, found, redacted)
			text = strings.ReplaceAll(text, quoted[1:len(quoted)-1], redacted)
		}
	}
	return text
}
