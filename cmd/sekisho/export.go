package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
)

type exported struct {
	Rows []adapter.Row `json:"rows"`
	Bad  []badRow      `json:"bad"`
}

type badRow struct {
	ID      int64       `json:"id"`
	Row     adapter.Row `json:"row"`
	Problem string      `json:"problem"`
}

func (a *app) exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Print all rows as Casbin's CSV",
		Long:  exportHelp,
		Example: `  sekisho export > policy.csv
  sekisho export --spreadsheet -o rights.csv`,
		Args: cobra.NoArgs,
	}
	spreadsheet := cmd.Flags().Bool("spreadsheet", false, "write for Excel and the like: no cell is a formula, and import reads it back")
	output := cmd.Flags().StringP("output", "o", "-", "write to `FILE`, which is replaced only once the export is whole")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if a.json && *spreadsheet {
			return usagef("choose one of --json and --spreadsheet")
		}
		m, err := a.model()
		if err != nil {
			return err
		}
		rows, err := a.storedRows(cmd.Context())
		if err != nil {
			return err
		}
		sorted := sortOut(rows, m.CheckRow)
		if len(sorted.Rows) == 0 && len(sorted.Bad) > 0 {
			return fmt.Errorf("no row fits the model, so the export would hold none; name the policy's own with --model\nrow %d: %s",
				sorted.Bad[0].ID, sorted.Bad[0].Problem)
		}
		commented := 0
		write := func(w io.Writer) error {
			if a.json {
				return writeJSON(w, sorted)
			}
			return policyfile.Write(w, rows, policyfile.WriteOptions{
				Spreadsheet: *spreadsheet, Check: m.CheckRow, Commented: func(adapter.StoredRow, error) { commented++ },
			})
		}
		if *output == "-" {
			err = write(a.stdout)
		} else {
			err = replaceFile(*output, write)
		}
		if err == nil && commented > 0 {
			a.notef("the export has %s as comments, which no import will bring back", count(commented, "bad row"))
			if !m.CanSkipBadRows() {
				a.notef("under this model, leaving a row out can widen access")
			}
		}
		return err
	}
	return cmd
}

func sortOut(rows []adapter.StoredRow, check func(adapter.Row) error) exported {
	sorted := exported{Rows: make([]adapter.Row, 0, len(rows)), Bad: []badRow{}}
	for _, stored := range rows {
		if err := check(stored.Row); err != nil {
			sorted.Bad = append(sorted.Bad, badRow{stored.ID, stored.Row, err.Error()})
		} else {
			sorted.Rows = append(sorted.Rows, stored.Row)
		}
	}
	return sorted
}

// replaceFile leaves the old file whole unless the new one is.
func replaceFile(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode := fs.FileMode(0o600) // a policy tells who may do what
	if old, err := os.Stat(path); err == nil {
		if !old.Mode().IsRegular() {
			return fmt.Errorf("%s is not a plain file; redirect standard output instead", path)
		}
		if isSQLite(path) {
			return fmt.Errorf("%s is a database, and the export would overwrite it", path)
		}
		mode = old.Mode().Perm()
	}
	draft, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, errors.Unwrap(err)) // the draft's name would only confuse
	}
	defer os.Remove(draft.Name())
	if err := errors.Join(write(draft), draft.Chmod(mode), draft.Sync(), draft.Close()); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return os.Rename(draft.Name(), path)
}

func isSQLite(path string) bool {
	const magic = "SQLite format 3\x00"
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, len(magic))
	_, err = io.ReadFull(file, head)
	return err == nil && string(head) == magic
}
