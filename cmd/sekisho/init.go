package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho/cmd/sekisho/internal/draft"
)

type drafted struct{ draft.Draft }

func (d drafted) describe(p page) {
	for line := range strings.Lines(d.Text) {
		p.linef("%s", strings.TrimSuffix(line, "\n"))
	}
}

func (a *app) initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "init",
		Short:   "Draft a declarations file from the database's tables",
		Long:    initHelp,
		Example: "  sekisho init -o sekisho.yaml",
		Args:    cobra.NoArgs,
	}
	output := cmd.Flags().StringP("output", "o", "-", "write to `FILE`, which must not exist yet")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		db, err := a.connect(readOnly)
		if err != nil {
			return err
		}
		made, err := draft.Of(cmd.Context(), db, a.table)
		if err != nil {
			return err
		}
		if *output != "-" {
			err = createFile(*output, made.Text)
		}
		if err == nil && (*output == "-" || a.json) {
			err = a.print(drafted{made})
		}
		if err == nil {
			a.notef("drafted %s; the comments have %s for you", count(made.Kinds, "kind"), count(made.Questions, "question"))
		}
		return err
	}
	return cmd
}

// createFile writes a new file whole, or leaves none.
func createFile(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and init overwrites nothing; name another file, and compare the two", path)
	} else if err != nil {
		return err
	}
	_, err = io.WriteString(file, text)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
