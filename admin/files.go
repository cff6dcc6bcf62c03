package admin

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/internal/editor"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/policyfile"
)

func (s *server) importFile(r request) (editor.Outcome, error) {
	in := editor.Import{
		Options: editor.Options{Reason: r.text("reason"), DryRun: r.flag("dry_run"), ExpectedPreview: r.text("expected_preview")},
		File:    upload{r.gin.Request.Body}, Encoding: r.text("encoding"), Replace: r.flag("replace"),
	}
	if r.text("expected_revision") != "" {
		in.ExpectedRevision = new(r.number("expected_revision", 0, 0, math.MaxInt64))
	}
	if r.err != nil {
		return editor.Outcome{}, r.err
	}
	if strings.HasPrefix(strings.ToLower(r.gin.ContentType()), "multipart/") {
		return editor.Outcome{}, fault.Invalid("send the file itself as the body, as curl --data-binary @FILE does, and not a form")
	}
	if size := r.gin.Request.ContentLength; size > policyfile.MaxBytes {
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

func (s *server) sendFile(c *gin.Context, file download) {
	c.Header("Content-Type", "text/csv; charset=utf-8")
	c.Header("Content-Disposition", fmt.Sprintf("attachment; filename=%q", file.name))
	c.Status(http.StatusOK)
	if err := file.write(c.Writer); err != nil {
		s.guard.Refuse(c, err) // only the connection can fail by now, so this just logs it
	}
}
