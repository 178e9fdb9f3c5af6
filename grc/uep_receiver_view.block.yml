id: uep_receiver_view
label: UEP QT Receiver View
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
    default: ''
    hide: ${ 'none' if title else 'part' }
-   id: live_picture
    label: Picture
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Best so far, Live]
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

templates:
    imports: from gnuradio import uep
    make: |-
        uep.receiver_view(lambda: self.${receiver}, title=${title}, live_picture=${live_picture})
        ${gui_hint() % ('self.' + id)}

documentation: |-
    Shows all that a UEP Receiver hears, as `uep rx --gui` does: the picture, the spectrum, the constellation, the echoes, each layer's margin and progress, and the station's name.

    It needs no wire, and the receiver never waits for it. Receiver ID is the ID of the receiver block; View > Show All Block IDs shows it. Give the receiver a Folder, for pictures, and its Symbol Rate, for axes in hertz and microseconds.

    Picture: the best so far is made from every layer that has arrived. Live leaves out the layers that are not being decoded now, as video would, so it also gets worse. A check box changes this while the flowgraph runs. The file in the folder is always the best.

    Symbols of one colour have the same layer 1 bits, as its decoder chose them. Grey ones carry none of layer 1, or it was too weak to try.

file_format: 1
