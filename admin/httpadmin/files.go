package httpadmin

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/editing/editor"
	"github.com/sekisho-go/sekisho/internal/editing/policyfile"
	"github.com/sekisho-go/sekisho/internal/rules"
)

func (s *server) importFile(r request) (editor.Outcome, error) {
	in := editor.Import{
		Options: editor.Options{Reason: r.text("reason"), DryRun: r.flag("dry_run"), ExpectedPreview: r.text("expected_preview")},
		File:    upload{r.Request().Body}, Encoding: r.text("encoding"), Replace: r.flag("replace"), Zone: r.zone(),
	}
	if r.text("expected_revision") != "" {
		in.ExpectedRevision = new(r.number("expected_revision", 0, 0, math.MaxInt64))
	}
	if r.err != nil {
		return editor.Outcome{}, r.err
	}
	if strings.HasPrefix(strings.ToLower(r.Request().Header.Get("Content-Type")), "multipart/") {
		return editor.Outcome{}, fault.Invalid("send the file itself as the body, as curl --data-binary @FILE does, and not a form")
	}
	if size := r.Request().ContentLength; size > policyfile.MaxBytes {
		return editor.Outcome{}, &policyfile.TooLargeError{Size: size, Limit: policyfile.MaxBytes, Unit: "bytes"}
	}
	return s.editor.Import(r.ctx, r.caller, in)
}

type download struct {
	name  string
	write func(io.Writer) error
}

func (s *server) export(r request) (download, error) {
	file := download{name: "policy.csv"}
	spreadsheet := false
	switch format := r.text("format"); format {
	case "", "plain":
	case "spreadsheet":
		file.name, spreadsheet = "policy-spreadsheet.csv", true
	default:
		return download{}, fault.Invalid("the format is plain or spreadsheet, not %q", format)
	}
	var err error
	file.write, err = s.editor.Export(r.ctx, r.caller, spreadsheet)
	return file, err
}

func (s *server) sendFile(x rules.Exchange, file download) {
	x.Response().Header().Set("Content-Type", "text/csv; charset=utf-8")
	x.Response().Header().Set("Content-Disposition", fmt.Sprintf("attachment; filename=%q", file.name))
	x.Response().WriteHeader(http.StatusOK)
	if err := file.write(x.Response()); err != nil {
		s.guard.Refuse(x, err) // only the connection can fail by now, so this just logs it
	}
}
