package main

import (
	"context"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
)

// question finishes a command that asks about an operation.
func (a *app) question(cmd *cobra.Command, run func(ctx context.Context, args []string) error) *cobra.Command {
	a.configFlag(cmd, "which has the kinds, table grants and operations")
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return unanswered(run(cmd.Context(), args)) }
	return cmd
}

// asker is whom a question is about.
type asker struct {
	anonymous bool
	roles     []string
}

func askerFlags(cmd *cobra.Command) *asker {
	who := &asker{}
	cmd.Flags().BoolVar(&who.anonymous, "anonymous", false, "ask about a caller who has not signed in, and leave out SUBJECT")
	cmd.Flags().StringArrayVar(&who.roles, "role", nil, "a `ROLE` that the caller brings, such as a token's group; repeat it for more")
	return who
}

// take returns a context with the caller's roles, the subject, and the arguments after it.
func (who *asker) take(ctx context.Context, args []string) (_ context.Context, subject string, rest []string) {
	if subject, rest = string(sekisho.Anonymous), args; !who.anonymous && len(args) > 0 {
		subject, rest = args[0], args[1:]
	}
	return sekisho.WithRoles(ctx, sekisho.Subject(subject), who.roles...), subject, rest
}

// oneALine prints names for a script. One that a line cannot hold is quoted,
// and so is one that looks quoted, so that no name reads as another.
func oneALine(p page, names []string) {
	for _, name := range names {
		if visible(name) != name || strings.HasPrefix(name, `"`) {
			name = strconv.Quote(name)
		}
		p.linef("%s", name)
	}
}

type allowedIDs struct {
	Kind string   `json:"kind"`
	IDs  []string `json:"ids"`
}

func (l allowedIDs) describe(p page) { oneALine(p, l.IDs) }

func (a *app) listCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "list SUBJECT OPERATION",
		Short: "Print every ID on which a subject may do an operation",
		Long:  listHelp,
		Example: `  sekisho list --config sekisho.yaml user:7 document.read
  sekisho list --config sekisho.yaml --anonymous document.read`,
	}
	who := askerFlags(cmd)
	return a.question(cmd, func(ctx context.Context, args []string) error {
		ctx, subject, args := who.take(ctx, args)
		if len(args) != 1 {
			return usagef("list takes SUBJECT OPERATION, or --anonymous OPERATION")
		}
		return a.ask(ctx, args[0], func(checker *check.Checker, op *check.Operation) (result, error) {
			// One statement, and not pages: it sees the tables at one moment, and a failure prints no part of the list.
			ids, err := checker.List(ctx, op, subject, "", math.MaxInt)
			return allowedIDs{op.Kind.Name, append([]string{}, ids...)}, err
		})
	})
}

type allowedSubjects struct {
	Subjects []string `json:"subjects"`
}

func (l allowedSubjects) describe(p page) { oneALine(p, l.Subjects) }

func (a *app) whoCanCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "who-can OPERATION ID",
		Short:   "Print every subject that may do an operation to a thing",
		Long:    whoCanHelp,
		Example: "  sekisho who-can --config sekisho.yaml document.edit 11",
	}
	return a.question(cmd, func(ctx context.Context, args []string) error {
		if len(args) != 2 {
			return usagef("who-can takes OPERATION ID")
		}
		return a.ask(ctx, args[0], func(checker *check.Checker, op *check.Operation) (result, error) {
			subjects, err := checker.WhoCan(ctx, check.Case{Operation: op, IDs: args[1:2]})
			return allowedSubjects{append([]string{}, subjects...)}, err
		})
	})
}
