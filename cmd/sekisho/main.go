// Command sekisho edits, checks and maintains a Sekisho policy, straight in its
// database. It asks for no permission, so it can make the first administrator,
// and mend a policy that the service refuses to load. Given a declarations file,
// it also answers who may do what, and serves those answers and the policy page.
//
// Run "sekisho help" for the commands.
package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/cmd/internal/version"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/declarations"
	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/people"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

const databaseVariable = "SEKISHO_DB"

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	a := &app{
		stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr,
		defaultURL: os.Getenv(databaseVariable),
		terminal:   term.IsTerminal(int(os.Stderr.Fd())),
	}
	os.Exit(a.run(ctx, os.Args[1:]))
}

// app is one run of the command.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	defaultURL     string
	terminal       bool // stderr is one

	url, table, modelPath, matching, configPath string
	json, bare                                  bool
	configured                                  bool // --config is given, even if it is empty

	args      []string
	db        *gorm.DB       // once opened
	inspected *engine.Model  // once read
	editing   *editor.Editor // once made
	cleanups  []func()

	// Each file is read once, since it may be a pipe.
	modelSource  string
	declarations *declarations.File
	people       *people.Directory // once the declarations are held against the database, if they have any
}

// run returns the exit code.
func (a *app) run(ctx context.Context, args []string) int {
	a.args = args
	defer a.release()

	started := false
	root := a.rootCommand()
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := cmd.ValidateFlagGroups() // cobra would do it later, when it passes for the command's own error
		started, a.configured = err == nil, cmd.Flags().Changed("config")
		return err
	}
	root.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil && !started && cmd.Annotations[zeroAllows] != "" && cmd.Flags().NArg() > 0 {
		// Cobra has printed the help, and "-h" may have been a script's subject or ID.
		err = errors.New(`nothing was checked; put "--" before arguments that may start with "-"`)
	}
	if err == nil {
		return exitOK
	}
	if !started {
		a.json = a.json || slices.Contains(args, "--json")
		err = usageError{err}
	}
	return a.fail(ctx, cmd, err)
}

// release closes all that the run has opened so far.
func (a *app) release() {
	for _, cleanup := range slices.Backward(a.cleanups) {
		cleanup()
	}
	closeDatabase(a.db)
	a.cleanups, a.db, a.people, a.editing = nil, nil, nil, nil
}

// closeLater is for what has nothing left to write when it is closed.
func (a *app) closeLater(c io.Closer) { a.cleanups = append(a.cleanups, func() { _ = c.Close() }) }

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "sekisho",
		Short: "Edit, check and maintain a Sekisho policy in its database",
		Long:  rootHelp,
		Example: `  export SEKISHO_DB=sqlite:policy.db
  sekisho import policy.csv
  sekisho grant user:7 editor project:1
  sekisho log`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	flags := root.PersistentFlags()
	// The variable is not the flag's default, since help would print its password.
	flags.StringVar(&a.url, "db", "", "database `URL`: sqlite:PATH, mysql://… or postgres://… (default $"+databaseVariable+")")
	flags.StringVar(&a.table, "table", defaultTable, "the policy table's `NAME`, or schema.name")
	flags.StringVar(&a.modelPath, "model", "", "check rows against this Casbin model `FILE`, in place of Sekisho's own")
	flags.StringVar(&a.matching, "domain-matching", "", "the `NAME` of the function by which the service matches the domains of g: keyMatch, keyMatch2 to keyMatch5, or regexMatch")
	flags.BoolVar(&a.json, "json", false, "print the result as JSON")
	root.AddCommand(
		a.importCommand(), a.exportCommand(), a.grantCommand(), a.revokeCommand(), a.logCommand(), a.undoCommand(),
		a.lintCommand(), a.ddlCommand(), a.pruneCommand(), a.compareCommand(), a.checkCommand(), a.listCommand(), a.whoCanCommand(),
		a.initCommand(), a.serveCommand(),
	)
	root.InitDefaultHelpCmd()
	if help, _, err := root.Find([]string{"help"}); err == nil {
		// By itself it would echo an unknown topic as typed, and succeed.
		help.Args = func(_ *cobra.Command, args []string) error {
			_, _, err := root.Find(args)
			return err
		}
	}
	return root
}
