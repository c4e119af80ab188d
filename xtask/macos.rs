//! What lets Zig link for macOS without Apple's SDK: for each system library, a text that lists what we call in it.

use std::path::Path;

use anyhow::Result;
use xshell::Shell;

/// The file that the linker looks for, the library's path on a Mac, and its symbols. Watching files needs them.
/// When a dependency starts to use another symbol, the linker names it.
const LIBRARIES: [(&str, &str, &str); 4] = [
    (
        "CoreServices.framework/CoreServices.tbd",
        "/System/Library/Frameworks/CoreServices.framework/Versions/A/CoreServices",
        "FSEventStreamCreate FSEventStreamGetLatestEventId FSEventStreamInvalidate FSEventStreamRelease
         FSEventStreamScheduleWithRunLoop FSEventStreamStart FSEventStreamStop FSEventsGetCurrentEventId",
    ),
    (
        "CoreFoundation.framework/CoreFoundation.tbd",
        "/System/Library/Frameworks/CoreFoundation.framework/Versions/A/CoreFoundation",
        "CFArrayAppendValue CFArrayCreateMutable CFArrayGetCount CFArrayGetValueAtIndex
         CFArrayInsertValueAtIndex CFRelease CFRetain CFRunLoopGetCurrent CFRunLoopRunInMode CFRunLoopStop
         CFRunLoopWakeUp CFURLCopyAbsoluteURL CFURLCopyFileSystemPath CFURLCopyLastPathComponent
         CFURLCreateCopyAppendingPathComponent CFURLCreateCopyDeletingLastPathComponent
         CFURLCreateFilePathURL CFURLCreateFileReferenceURL CFURLCreateFromFileSystemRepresentation
         CFURLCreateFromFileSystemRepresentationRelativeToBase CFURLResourceIsReachable kCFAllocatorDefault
         kCFRunLoopDefaultMode kCFTypeArrayCallBacks",
    ),
    (
        "Foundation.framework/Foundation.tbd",
        "/System/Library/Frameworks/Foundation.framework/Versions/C/Foundation",
        "",
    ),
    ("libobjc.tbd", "/usr/lib/libobjc.A.dylib", ""),
];

/// Writes the lists into `folder`, and gives the arguments that show them to rustc.
pub fn link_arguments(shell: &Shell, folder: &Path) -> Result<[String; 2]> {
    const TARGETS: &str = "[ x86_64-macos, arm64-macos ]";
    for (file, path, symbols) in LIBRARIES {
        let symbols: Vec<String> = symbols.split_whitespace().map(|name| format!("_{name}")).collect();
        let text = format!(
            "--- !tapi-tbd\ntbd-version: 4\ntargets: {TARGETS}\ninstall-name: '{path}'\n\
             exports:\n  - targets: {TARGETS}\n    symbols: [ {} ]\n...\n",
            symbols.join(", ")
        );
        shell.write_file(folder.join(file), text)?;
    }
    Ok(["framework", "native"].map(|kind| format!("-L{kind}={}", folder.display())))
}
