package editor

import (
	"context"
	"io"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
)

// Import is a policy file to take in.
type Import struct {
	Options
	File     io.Reader
	Encoding string         // "" detects it
	Replace  bool           // also remove every row that the file lacks
	Zone     *time.Location // of an end with no offset; nil is UTC
}

// File is how an imported file was read.
type File struct {
	Encoding string `json:"encoding"`
	Rows     int    `json:"rows"`
	Repeats  int    `json:"repeats"`
}

// Import adds a file's rows, all or none, or previews doing so. It reads nothing for a caller who may not edit.
func (e *Editor) Import(ctx context.Context, caller string, in Import) (Outcome, error) {
	if err := in.validate(); err != nil {
		return Outcome{}, err
	}
	v, err := e.editing(ctx, caller)
	if err != nil {
		return Outcome{}, err
	}
	if in.Replace && !v.edit.everywhere() {
		return Outcome{}, errReplace()
	}
	file, err := policyfile.Read(in.File, policyfile.Options{Encoding: in.Encoding, Check: v.importable, Model: v.model, Zone: in.Zone})
	if err != nil {
		return Outcome{}, err
	}
	if len(file.Rows) == 0 {
		return Outcome{}, fault.Invalid("the file holds no rows")
	}
	p := &proposal{Options: in.Options, source: byImport, add: file.Rows, lines: file.Lines, replace: in.Replace}
	for _, note := range file.Notes() {
		p.warn("%s", note)
	}
	outcome, err := v.submit(ctx, p)
	if err != nil {
		return Outcome{}, err
	}
	outcome.File = &File{Encoding: file.Encoding, Rows: len(file.Rows), Repeats: file.Repeats}
	return outcome, nil
}

// importable lets a caller in "*" keep a row that another program stored, even if it could not be added today.
func (v *view) importable(row adapter.Row) error {
	err := v.storable(row)
	if err != nil && v.edit.everywhere() && v.wellFormed(row) && v.index.Has(row) {
		return nil
	}
	return err
}

// Export returns a function that writes the rows that the caller may watch. Whatever
// can refuse has happened by then, so a download that has begun does not turn into an error.
func (e *Editor) Export(ctx context.Context, caller string, spreadsheet bool) (func(io.Writer) error, error) {
	v, err := e.watching(ctx, caller)
	if err != nil {
		return nil, err
	}
	rows, err := v.visibleRows(ctx)
	if err != nil {
		return nil, err
	}
	return func(w io.Writer) error {
		return policyfile.Write(w, rows, policyfile.WriteOptions{Spreadsheet: spreadsheet, Check: v.model.CheckRow})
	}, nil
}
