package report_test

import (
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/rtibench/rtibench/experiments"
	"github.com/rtibench/rtibench/report"
)

func ExampleWrite() {
	results, err := experiments.Open(filepath.Join("..", "testdata", "format1"))
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "report")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Write(results, dir, io.Discard))
	written, _ := os.ReadDir(dir)
	for _, entry := range written {
		fmt.Println(entry.Name())
	}
	_ = os.RemoveAll(dir)
	// Output:
	// <nil>
	// figures
	// report.html
	// summary.csv
	// tables
}
