// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/folder_source.h"

#include "io/disk_file.h"
#include "transport/file_name.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <csignal>
#include <filesystem>

namespace gr::uep
{

namespace
{

constexpr std::chrono::milliseconds scan_interval{250};

/// Whether it is a name that editors, browsers and copying programs give to unfinished files.
bool is_temporary(const std::string& name)
{
    const auto ending = std::filesystem::path(name).extension();
    return name.front() == '.' || name.back() == '~' || ending == ".part" || ending == ".partial" ||
           ending == ".filepart" || ending == ".tmp" || ending == ".crdownload";
}

/// A file's name is untrusted, so it is made safe before it can reach a terminal.
std::string warning_about(const std::string& name, const char* verdict, std::string reason)
{
    const std::string safe = safe_file_name(name);
    if (const size_t place = reason.rfind(name); place != std::string::npos)
        reason.replace(place, name.size(), safe);
    return safe + verdict + reason;
}

/// Linux refuses a read lease on a file that is open for writing. The test works only for the
/// file's owner and for root.
bool is_open_for_writing(const std::string& path)
{
    const descriptor file = descriptor::open(path, O_RDONLY | O_NOFOLLOW);
    // A writer that comes while we hold the lease raises a signal. The default, SIGIO, would end
    // the program, whereas SIGURG is ignored.
    return file && ::fcntl(file.number(), F_SETSIG, SIGURG) == 0 &&
           ::fcntl(file.number(), F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN;
}

} // namespace

folder_source::folder_source(std::string path, file_format format, double passes,
                             clock::duration quiet)
    : d_path(std::move(path)), d_format(std::move(format)), d_quiet(quiet),
      d_carousel({}, d_format, passes)
{
    if (!descriptor::open(d_path, O_RDONLY | O_DIRECTORY))
        throw_system_error("cannot read " + d_path);
    apply(scan());
    d_carousel.start_at(d_format.start_pass);
    d_format.start_pass = 0; // nobody has heard the files that come later
    if (passes != 0 && !d_carousel.current() && d_unsettled == 0)
        throw std::runtime_error(!d_warning.empty()
                                     ? d_warning
                                     : "the folder " + d_path +
                                           " has no files to send; with repeat 0, a transmitter "
                                           "waits for some");
}

folder_source::changes folder_source::scan()
{
    changes found;
    std::vector<std::string> names;
    std::error_code error;
    for (std::filesystem::directory_iterator each(d_path, error), end; each != end;
         each.increment(error))
        names.push_back(each->path().filename());
    if (error)
        found.warning = "cannot read " + d_path + ": " + error.message();
    std::sort(names.begin(), names.end());

    std::map<std::string, seen_file> present;
    for (const auto& name : names)
        if (!is_temporary(name))
            scan_file(name, present, found);
    for (const auto& [name, before] : d_seen) {
        const auto now = present.find(name);
        if (before.handled && (now == present.end() || now->second.version != before.version))
            found.gone.push_back(name);
    }
    d_seen = std::move(present);
    return found;
}

void folder_source::scan_file(const std::string& name, std::map<std::string, seen_file>& present,
                              changes& found)
{
    const std::string path = d_path + "/" + name;
    struct stat facts;
    if (::lstat(path.c_str(), &facts) != 0)
        return;
    seen_file& file = present[name];
    if (S_ISREG(facts.st_mode))
        file.version = {int64_t(facts.st_ino), facts.st_size, facts.st_ctim.tv_sec,
                        facts.st_ctim.tv_nsec};
    const auto before = d_seen.find(name);
    if (before != d_seen.end() && before->second.version == file.version) {
        file = before->second;
    } else {
        // A file server's clock may be wrong, so a file's own time stamp is trusted only in the
        // first scan.
        const auto age = std::chrono::system_clock::now().time_since_epoch() -
                         std::chrono::seconds(facts.st_ctim.tv_sec + 1);
        const bool is_old = d_next_scan == clock::time_point() && age >= d_quiet;
        file.quiet_since = clock::now() - (is_old ? d_quiet : clock::duration());
    }
    if (file.handled)
        return;
    if (S_ISREG(facts.st_mode) &&
        (clock::now() - file.quiet_since < d_quiet || is_open_for_writing(path))) {
        found.unsettled++;
        return;
    }
    file.handled = true;
    try {
        if (!S_ISREG(facts.st_mode))
            throw std::runtime_error("only plain files are, not folders or links");
        found.ready.push_back(std::make_shared<outgoing_passes>(
            named_file{name, std::make_shared<disk_file>(path, false)}, d_format));
    } catch (const std::exception& failure) {
        found.warning = warning_about(name, " is not sent: ", failure.what());
    }
}

void folder_source::apply(changes found)
{
    for (const auto& name : found.gone)
        d_carousel.remove(name);
    for (auto& file : found.ready)
        d_carousel.add(std::move(file));
    d_unsettled = found.unsettled;
    d_carousel.set_more_to_come(d_unsettled > 0);
    if (!found.warning.empty())
        d_warning = std::move(found.warning);
    d_next_scan = clock::now() + scan_interval;
}

supply folder_source::poll(size_t packets)
{
    if (d_worker.idle()) {
        if (d_changes)
            apply(*std::exchange(d_changes, std::nullopt));
        else if (clock::now() >= d_next_scan)
            d_worker.post(0, [this] { d_changes = scan(); });
    }
    const supply offered = d_carousel.poll(packets);
    return offered == supply::finished && d_unsettled > 0 ? supply::nothing : offered;
}

packet_header folder_source::next(uint8_t* body)
{
    try {
        return d_carousel.next(body);
    } catch (const std::runtime_error& failure) {
        // If it has changed, the next scan will find it, and it will start again.
        const std::string name = d_carousel.current()->name();
        d_warning = warning_about(name, " was taken off the air: ", failure.what());
        d_carousel.remove(name);
        d_unsettled++;
        d_carousel.set_more_to_come(true);
        return {};
    }
}

transmit_status::layer folder_source::status() const
{
    transmit_status::layer current = d_carousel.status();
    current.files_pending += d_unsettled;
    if (!d_warning.empty())
        current.file_warning = d_warning;
    return current;
}

} // namespace gr::uep
