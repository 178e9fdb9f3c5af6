id: uep_status_panel
label: UEP QT Status Panel
category: '[UEP]/Link'
flags: [python, need_qt_gui]

parameters:
-   id: receiver
    label: Receiver ID
    dtype: id
    default: uep_receiver_0
-   id: title
    label: Title
    dtype: string
    default: Receiver
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

templates:
    imports: from gnuradio import uep
    make: |-
        uep.status_panel(lambda: self.${receiver}.status(), title=${title})
        ${gui_hint() % ('self.' + id)}

documentation: |-
    Shows a UEP Receiver's lock and Es/N0 and, for each layer, the share of good packets in the last few frames, the counts, and the files or streams that are arriving.

    It needs no wire. Receiver ID is the ID of the receiver block; View > Show All Block IDs shows it.

file_format: 1
