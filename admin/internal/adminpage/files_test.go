package adminpage_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"golang.org/x/text/encoding/japanese"
)

func TestFiles(t *testing.T) {
	browser := startChromium(t)

	t.Run("a Shift_JIS file is applied as it was previewed", func(t *testing.T) {
		s := newSite(t)
		p := browser.open(s, aoi, "files")
		content, err := japanese.ShiftJIS.NewEncoder().String("p,校正担当,*,episode,Watch\r\ng,user:4,校正担当,comic:1\r\ng,user:4,viewer,comic:99\r\n")
		must(t, err)
		path := p.attach(content)
		p.previewImport()
		p.see("read as shift_jis", "3 entries will be added", "山田 花子 has the role 校正担当", "Line 3 gives nothing")
		must(t, os.WriteFile(path, []byte("g,user:4,chief,*\n"), 0o600))
		p.apply()
		s.wantStored("g user:4 校正担当 comic:1\ng user:7 editor comic:1")
		s.wantNotStored("g user:4 chief *")
	})

	t.Run("a bad line is named, and an ambiguous encoding can be chosen", func(t *testing.T) {
		s := newSite(t)
		p := browser.open(s, aoi, "files")
		p.tolerate("status of 400")
		p.attach("g,user:4,viewer,comic:1\ng,user:4,,comic:2\n")
		p.previewImport()
		p.see("Line 2")
		p.wantDisabled("Apply")
		p.click("Cancel")

		p.attach("p,caf\xe9,*,comic,Watch\n")
		p.previewImport()
		p.see("its encoding cannot be told")
		p.choose("Encoding", "Windows-1252 (Western Excel)")
		p.click("Read it again")
		p.apply()
		s.wantStored("p café * comic Watch")
		s.wantNotStored("g user:4 viewer comic:1")
	})

	t.Run("an export replaces the rows only with a tick, and shows what goes", func(t *testing.T) {
		const later = "g user:4 editor comic:2"
		s := newSite(t)
		p := browser.open(s, aoi, "files")
		exported := p.download("Download: For a spreadsheet", "policy-spreadsheet.csv")
		s.add("user:8", "", later)

		p.attach(exported)
		p.previewImport()
		p.see("It holds 22 entries", "Nothing would change")
		p.click("Cancel")
		p.click("Replace everything")
		p.previewImport()
		p.see("1 entry will be removed 山田 花子 has the role editor in comic 星降る放課後", "5 permissions lost")
		s.wantStored(later)
		p.apply()
		s.wantNotStored(later)
		s.wantStored(mangaPolicy)
		p.until(`!control("Replace everything").checked`)
	})
}

func TestAHundredThousandRowsArePagedAndSearched(t *testing.T) {
	if testing.Short() {
		t.Skip("imports 100,000 rows")
	}
	browser := startChromium(t)
	s := newSite(t)
	var rows strings.Builder
	for i := range 100_000 {
		fmt.Fprintf(&rows, "g,user:r%d,viewer,comic:%d\n", i, 1+i%2)
	}
	p := browser.open(s, aoi, "files")
	p.patience *= 5 // SQLite is slow to import under the race detector
	wantSmall := func() {
		t.Helper()
		if n := value[int](p, `document.querySelectorAll("*").length`); n > 12_000 {
			t.Errorf("the page holds %d elements", n)
		}
	}
	p.attach(rows.String())
	p.previewImport()
	p.see("100,000 entries will be added", "The list is cut")
	wantSmall()
	p.apply()

	p.visit("domains?domain=comic:1")
	p.see("1–50 of 50,005")
	wantSmall()
	p.pick("Search by comic or department", "星", "星降る放課後")
	p.see("1–50 of 50,005")
	for _, view := range []string{"access?domain=department:1", "who?operation=comic.view&target=comic:1"} {
		p.visit(view)
		p.see("1–50 of 50,0")
		wantSmall()
	}
	p.visit("people")
	p.write("Find a person or group", "r9")
	p.see("There are more. Type to narrow the list.")

	p.visit("rows")
	p.click("Next")
	p.see("51–100 of 100,022")
	p.wantFocusOn("Next")
	p.click("Select: user:r28")
	p.click("Last")
	p.see("100,001–100,022 of 100,022")
	p.write("Search", "r77777")
	p.click("Select: user:r77777")
	p.click("Preview removal")
	p.see("2 entries will be removed")
	p.apply()
	s.wantNotStored("g user:r28 viewer comic:1\ng user:r77777 viewer comic:2")

	p.visit("rows?page=9999")
	p.see("100,001–100,020 of 100,020")
}

func (p *tab) attach(content string) (path string) {
	p.t.Helper()
	path = filepath.Join(p.t.TempDir(), "rights.csv")
	must(p.t, os.WriteFile(path, []byte(content), 0o600))
	p.do(chromedp.SetUploadFiles(chromedp.CSS("input[type=file]"), []string{path}))
	return path
}

// previewImport waits for the dialog, which opens only once the file has been read.
func (p *tab) previewImport() {
	p.t.Helper()
	p.click("Preview import")
	p.until(`idle && scope.matches("dialog")`)
}

func (p *tab) download(link, name string) string {
	p.t.Helper()
	folder := p.t.TempDir()
	_, err := chromedp.CallBrowser(p.ctx, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{
		Behavior: cdpbrowser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder,
	})
	must(p.t, err)
	p.click(link)
	for deadline := time.Now().Add(p.patience); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if content, _ := os.ReadFile(filepath.Join(folder, name)); len(content) > 0 {
			return string(content)
		}
	}
	p.t.Fatalf("%s was not downloaded", name)
	return ""
}
